#include "hamiltonian/forms.h"

#include "base/scaled.h"
#include "base/team.h"
#include "dense/qr.h"
#include "dense/scaling.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"

#include <float.h>
#include <stdlib.h>

enum { MOST_SWEEPS = 100, WEIGHED_SWEEPS = 30, SMALLEST_USEFUL_SPREAD = 3 };

static Matrix in_field(Job *job, Matrix a, Field field) {
  return is_present(a) && field_of(a) != field ? new_copy_as(job, a, field) : a;
}

// K := JᵀK in the first half, and G := JᵀG in the second, each with its exact symmetry.
static void turn_into_form(Job *job, const void *context, int half) {
  const Forms *forms = context;
  Matrix form = half == 0 ? forms->k : forms->g;
  multiply_by_j(LEFT, TRANSPOSED, form);
  (half == 0 || forms->is_skew ? make_skew_hermitian : make_hermitian)(form);
  checkpoint(job);
}

Forms forms_of(Job *job, ShhPencil pencil, bool is_skew) {
  Field field = pencil.z.im ? COMPLEX : common_field(pencil.s, pencil.h);
  Forms forms = {in_field(job, pencil.s, field), in_field(job, pencil.h, field), is_skew,
                 in_field(job, pencil.z, field), 0};
  run_halves(job, (double)(forms.g.rows * forms.g.rows), turn_into_form, &forms);
  if (is_present(forms.z)) {
    Index n = forms.z.rows / 2;
    forms.shift = 2 * exponent_of(largest_entry(forms.z));
    scale_by_power_of_two(-forms.shift / 2, forms.z);
    forms.k = new_uninitialized(job, 2 * n, 2 * n, field);
    gemm(job, 2, ADJOINT, row_range(forms.z, n, n), PLAIN, row_range(forms.z, 0, n), 0, forms.k);
    make_skew_hermitian(forms.k);
  }
  return forms;
}

Matrix full_k(Job *job, Forms forms) {
  if (is_present(forms.k)) return forms.k;
  Matrix k = new_identity(job, forms.g.rows, REAL);
  multiply_by_j(LEFT, TRANSPOSED, k);
  return k;
}

// The squared moduli of the entries, relative to the norm.
static Matrix new_squares(Job *job, Matrix form) {
  Matrix squares = new_uninitialized(job, form.rows, form.cols, REAL);
  int exponent = exponent_of(smaller(frobenius_norm(job, form), DBL_MAX));
  double unit = times_power_of_two(1, (int)min_index(-exponent, 1000));
  for (Index j = 0; j < form.cols; j++)
    for (Index i = 0; i < form.rows; i++)
      AT(squares, i, j) = c_abs2(c_scale(unit, entry(form, i, j)));
  return squares;
}

// The geometric mean of g / k over the rows that both forms have. It gives K the weight of a
// typical eigenvalue, whatever a few huge entries do to the norms.
static double typical_ratio(Matrix k, Matrix g) {
  double mantissa = 1, exponent = 0, count = 0;
  for (Index i = 0; i < k.rows; i++) {
    if (!(AT(k, i, 0) > 0 && AT(g, i, 0) > 0)) continue;
    Scaled ratio =
        scaled_div(scaled_of(c_real(mantissa * AT(g, i, 0)), 0), scaled_of(c_real(AT(k, i, 0)), 0));
    mantissa = ratio.mantissa.re;
    exponent += ratio.exponent;
    count++;
  }
  return count > 0 ? exp2(larger(-600, smaller((exponent + log2(mantissa)) / count, 600))) : 1;
}

// Sinkhorn's iteration for the x = diag(D)² that gives every row of (wDKD, DGD) the length 1
// (Lemonnier and Van Dooren, 2006). It stops well short of the limit, which a triangular pencil
// would approach only by an ever steeper D.
static Matrix balancing_weights(Job *job, Forms forms) {
  Index order = forms.k.rows;
  Matrix x = new_matrix(job, order, 1, REAL);
  Mark start = mark(job);
  Matrix k_squares = new_squares(job, forms.k), g_squares = new_squares(job, forms.g);
  Matrix k_sums = new_copy(job, x), g_sums = new_copy(job, x);
  for (Index i = 0; i < order; i++) AT(x, i, 0) = 1;
  double weight = 1;
  for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    gemm(job, 1, PLAIN, k_squares, PLAIN, x, 0, k_sums);
    gemm(job, 1, PLAIN, g_squares, PLAIN, x, 0, g_sums);
    if (sweep < WEIGHED_SWEEPS) weight = typical_ratio(k_sums, g_sums);
    double shortest = INFINITY, longest = 0;
    for (Index i = 0; i < order; i++) {
      double square = AT(x, i, 0) * (weight * AT(k_sums, i, 0) + AT(g_sums, i, 0));
      if (!(square > 0 && square < INFINITY)) continue;
      shortest = smaller(shortest, square);
      longest = larger(longest, square);
      AT(x, i, 0) = larger(1e-150, smaller(AT(x, i, 0) / sqrt(square), 1e150));
    }
    if (longest <= 1.5 * shortest) break;
    checkpoint(job);
  }
  release(job, start);
  return x;
}

// The exponent of the largest entry of DFD.
static int largest_exponent(Matrix form, const int *lines, bool is_uniform) {
  if (is_uniform) return exponent_of(largest_entry(form));
  int largest = INT32_MIN;
  for (Index j = 0; j < form.cols; j++)
    for (Index i = 0; i <= j; i++) {
      double size = larger(fabs(entry(form, i, j).re), fabs(entry(form, i, j).im));
      int exponent = exponent_of(size) + lines[i] + lines[j];
      if (size > 0 && exponent > largest) largest = exponent;
    }
  return largest == INT32_MIN ? 0 : largest;
}

// True if the columns are so alike in length that no balancing could gain.
static bool has_even_columns(Job *job, Matrix form) {
  double shortest = INFINITY, longest = 0;
  for (Index j = 0; j < form.cols; j++) {
    double length = frobenius_norm(job, column(form, j));
    shortest = smaller(shortest, length);
    longest = larger(longest, length);
  }
  return longest < 1.75 * shortest;
}

// These two set the lines, and return false, if they would be spread widely enough to matter.

static bool balance_pencil(Job *job, Forms forms, int *lines) {
  if (has_even_columns(job, forms.k) && has_even_columns(job, forms.g)) return true;
  Matrix x = balancing_weights(job, forms);
  double least = INFINITY, most = 0;
  for (Index i = 0; i < x.rows; i++) {
    least = smaller(least, AT(x, i, 0));
    most = larger(most, AT(x, i, 0));
  }
  if (most < least * (1 << 2 * SMALLEST_USEFUL_SPREAD)) return true;
  for (Index i = 0; i < x.rows; i++) lines[i] = (int)floor(0.5 * log2(AT(x, i, 0) / most) + 0.5);
  return false;
}

static bool balance_matrix(Job *job, Matrix g, int *lines) {
  Index n = g.rows / 2;
  const double *d =
      balance_state(job, quadrant(g, 1, 0), no_matrix(), quadrant(g, 1, 1), quadrant(g, 0, 0))
          .right;
  int spread = 0;
  for (Index i = 0; i < n; i++) spread = (int)max_index(spread, 2 * abs(exponent_of(d[i]) - 1));
  if (spread < SMALLEST_USEFUL_SPREAD) return true;
  for (Index i = 0; i < n; i++) {
    lines[i] = exponent_of(d[i]) - 1;
    lines[n + i] = -lines[i];
  }
  return false;
}

// K does not change if the rows i and n + i of Z are scaled inversely, so they can be made equally
// long. A row whose partner is zero has no part in K.
static void balance_factor(Job *job, Matrix z, Scaling *scaling) {
  enum { ZERO_ROW = -100000 };
  Index n = z.rows / 2;
  int *sizes = NEW(job, int, 2 * n), *rows = scaling->rows, largest = ZERO_ROW;
  for (Index i = 0; i < 2 * n; i++) sizes[i] = ZERO_ROW;
  for (Index j = 0; j < 2 * n; j++)
    for (Index i = 0; i < 2 * n; i++)
      if (!c_is_zero(entry(z, i, j)))
        sizes[i] =
            (int)max_index(sizes[i], exponent_of(c_abs1(entry(z, i, j))) + scaling->lines[j]);
  for (Index i = 0; i < n; i++) largest = (int)max_index(largest, sizes[i] + sizes[n + i]);
  int half = largest < ZERO_ROW / 2 ? 0 : largest / 2;
  scaling->k = 2 * half;
  for (Index i = 0; i < n; i++) {
    int upper = sizes[i], lower = sizes[n + i], tilt = (lower - upper) / 2;
    if (upper == ZERO_ROW && lower != ZERO_ROW) tilt = lower - half;
    if (lower == ZERO_ROW && upper != ZERO_ROW) tilt = half - upper;
    if (abs(tilt) < SMALLEST_USEFUL_SPREAD) tilt = 0;
    rows[i] = tilt - half;
    rows[n + i] = -tilt - half;
  }
}

Scaling scaling_of(Job *job, Forms forms, bool balance) {
  Index order = forms.g.rows;
  Scaling scaling = {NEW(job, int, order), 0, 0, true, NEW(job, int, order)};
  if (balance && order > 0)
    scaling.is_uniform = is_present(forms.k) ? balance_pencil(job, forms, scaling.lines)
                                             : balance_matrix(job, forms.g, scaling.lines);
  if (!is_present(forms.z))
    scaling.k = largest_exponent(forms.k, scaling.lines, scaling.is_uniform);
  else if (balance)
    balance_factor(job, forms.z, &scaling);
  scaling.g = largest_exponent(forms.g, scaling.lines, scaling.is_uniform);
  return scaling;
}

Matrix new_scaled_factor(Job *job, Matrix z, Scaling scaling) {
  Matrix scaled = new_uninitialized(job, z.rows, z.cols, field_of(z));
  for (Index j = 0; j < z.cols; j++)
    for (Index i = 0; i < z.rows; i++)
      set_entry(scaled, i, j, c_ldexp(entry(z, i, j), scaling.rows[i] + scaling.lines[j]));
  return scaled;
}

Scaling companion_scaling(Job *job, Scaling scaling, Index order) {
  Scaling inverse = {.lines = NEW(job, int, order), .is_uniform = true};
  for (Index i = 0; i < order; i++) {
    inverse.lines[i] = -scaling.rows[i] - scaling.k / 2;
    inverse.is_uniform &= inverse.lines[i] == 0;
  }
  return inverse;
}

void copy_scaled_form(Job *job, Matrix form, const int *lines, int exponent, Matrix target) {
  bool is_uniform = true;
  for (Index i = 0; i < form.rows; i++) is_uniform &= lines[i] == 0;
  if (is_uniform) {
    copy_matrix(form, target);
    scale_by_power_of_two(-exponent, target);
  }
  for (Index j = 0; !is_uniform && j < form.cols; j++)
    for (Index i = 0; i < form.rows; i++)
      set_entry(target, i, j, c_ldexp(entry(form, i, j), lines[i] + lines[j] - exponent));
  checkpoint(job);
}

void unscale_result(Job *job, int exponent, Matrix a) {
  scale_by_power_of_two(exponent, a);
  if (isinf(largest_entry(a)))
    warn(job, "OUT_OF_RANGE",
         "some results lie beyond the range of a double and are infinite; scale the data");
}

typedef struct {
  double size;
  Index row;
} RowSize;

static int by_descending_size(const void *first, const void *second) {
  const RowSize *a = first, *b = second;
  if (a->size != b->size) return a->size > b->size ? -1 : 1;
  return a->row < b->row ? -1 : 1;
}

// With sorted rows and pivoted columns, QR is backward stable row by row (Cox and Higham, 1998).
void unscale_basis(Job *job, Scaling scaling, Matrix q) {
  if (scaling.is_uniform || is_empty(q)) return;
  Mark start = mark(job);
  RowSize *rows = NEW(job, RowSize, q.rows);
  for (Index i = 0; i < q.rows; i++) {
    scale_by_power_of_two(scaling.lines[i], row(q, i));
    rows[i] = (RowSize){largest_entry(row(q, i)), i};
  }
  qsort(rows, (size_t)q.rows, sizeof *rows, by_descending_size);
  Matrix sorted = new_uninitialized(job, q.rows, q.cols, field_of(q));
  for (Index j = 0; j < q.cols; j++)
    for (Index i = 0; i < q.rows; i++) set_entry(sorted, i, j, entry(q, rows[i].row, j));
  sorted = qr_new_q(job, qr_factor_pivoted(job, sorted, q.cols), q.cols);
  for (Index j = 0; j < q.cols; j++)
    for (Index i = 0; i < q.rows; i++) set_entry(q, rows[i].row, j, entry(sorted, i, j));
  release(job, start);
}
