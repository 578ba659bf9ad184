#include "hamiltonian/forms.h"

#include "base/scaled.h"
#include "dense/qr.h"
#include "kernels/gemm.h"

#include <stdlib.h>

enum { MOST_SWEEPS = 100, WEIGHED_SWEEPS = 30, SMALLEST_USEFUL_SPREAD = 3 };

// A := JᵀA.
static void take_form(Matrix a) {
  Index n = a.rows / 2;
  swap_matrices(row_range(a, 0, n), row_range(a, n, n));
  scale_matrix(-1, row_range(a, 0, n));
}

Forms forms_of(ShhPencil pencil) {
  take_form(pencil.s);
  take_form(pencil.h);
  make_skew_hermitian(pencil.s);
  make_hermitian(pencil.h);
  return (Forms){.k = pencil.s, .g = pencil.h};
}

// The squared moduli of the entries, relative to the largest.
static Matrix new_squares(Job *job, Matrix form) {
  Matrix squares = new_uninitialized(job, form.rows, form.cols, REAL);
  double unit = times_power_of_two(1, (int)min_index(-exponent_of(largest_entry(form)), 1000));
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

Scaling scaling_of(Job *job, Forms forms, bool balance) {
  Index order = forms.k.rows;
  Scaling scaling = {NEW(job, int, order), 0, 0, true};
  if (balance && order > 0) {
    Matrix x = balancing_weights(job, forms);
    double least = INFINITY, most = 0;
    for (Index i = 0; i < order; i++) {
      least = smaller(least, AT(x, i, 0));
      most = larger(most, AT(x, i, 0));
    }
    scaling.is_uniform = most < least * (1 << 2 * SMALLEST_USEFUL_SPREAD);
    for (Index i = 0; !scaling.is_uniform && i < order; i++)
      scaling.lines[i] = (int)floor(0.5 * log2(AT(x, i, 0) / most) + 0.5);
  }
  scaling.k = largest_exponent(forms.k, scaling.lines, scaling.is_uniform);
  scaling.g = largest_exponent(forms.g, scaling.lines, scaling.is_uniform);
  return scaling;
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
