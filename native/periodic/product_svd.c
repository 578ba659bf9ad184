#include "periodic/product_svd.h"

#include "dense/bidiagonal.h"
#include "kernels/gemm.h"
#include "periodic/bidiagonalize.h"
#include "periodic/corner.h"
#include "periodic/indeterminacy.h"
#include "periodic/jacobi.h"
#include "periodic/regularity.h"
#include "periodic/spectrum.h"
#include "periodic/wide_bidiagonal.h"

#define LARGEST_ESTIMATE 1e-11
#define LEAST_GAP 0.01
#define DOUBTFUL_MARGIN 1e-12

static Scaled modulus(Scaled x) { return scaled_of(c_real(c_abs(x.mantissa)), x.exponent); }

static bool is_greater(Scaled x, Scaled y) {
  double a = x.mantissa.re, b = y.mantissa.re;
  bool ordinary = a > 0 && b > 0 && isfinite(a) && isfinite(b);
  return ordinary && x.exponent != y.exponent ? x.exponent > y.exponent : a > b;
}

static void sort_descending(Scaled *values, Index n, Matrix u, Matrix v) {
  for (Index i = 0; i < n; i++) {
    Index top = i;
    for (Index j = i + 1; j < n; j++)
      if (is_greater(values[j], values[top])) top = j;
    Scaled value = values[top];
    values[top] = values[i];
    values[i] = value;
    if (is_present(u)) swap_matrices(column(u, i), column(u, top));
    if (is_present(v)) swap_matrices(column(v, i), column(v, top));
  }
}

// The bidiagonal part of the product is diag(left) · moduli · diag(right)ᴴ.
typedef struct {
  WideBidiagonal moduli;
  Complex *left, *right;
} Bidiagonal;

static Bidiagonal read_bidiagonal(Job *job, const PeriodicProduct *p) {
  Index n = p->order;
  Bidiagonal b = {
      {NEW(job, Scaled, n), NEW(job, Scaled, n), n}, NEW(job, Complex, n), NEW(job, Complex, n)};
  Complex *d = NEW(job, Complex, n), *e = NEW(job, Complex, n);
  for (Index i = 0; i < n; i++) {
    Scaled diagonal = diagonal_product(p, i);
    b.moduli.d[i] = modulus(diagonal);
    d[i] = diagonal.mantissa;
    if (i + 1 == n) break;
    Triangle2 m = adjugate_product(p, i);
    Scaled above = scaled_div(m.b, m.divisor);
    b.moduli.e[i] = modulus(above);
    e[i] = above.mantissa;
  }
  bidiagonal_phases(d, e, n, b.left, b.right);
  return b;
}

// diag(phases) X for the real X, or an absent one.
static Matrix with_phases(Job *job, const Complex *phases, Matrix x, Field field) {
  if (!is_present(x)) return x;
  x = new_copy_as(job, x, field);
  for (Index i = 0; i < x.rows; i++) scale_by_complex(phases[i], row(x, i));
  return x;
}

// Writes the sorted values, and the vectors that are asked for.
static void decompose_bidiagonal(Job *job, const PeriodicProduct *p, Scaled *values, Matrix *x,
                                 Matrix *y) {
  Bidiagonal b = read_bidiagonal(job, p);
  Matrix left = x ? new_identity(job, p->order, REAL) : no_matrix();
  Matrix right = y ? new_identity(job, p->order, REAL) : no_matrix();
  wide_bidiagonal_svd(job, b.moduli, left, right);
  sort_descending(b.moduli.d, p->order, left, right);
  for (Index i = 0; i < p->order; i++) values[i] = b.moduli.d[i];
  if (x) *x = with_phases(job, b.left, left, field_of(p->factors[0]));
  if (y) *y = with_phases(job, b.right, right, field_of(p->factors[0]));
}

static bool is_isolated(const Scaled *values, Index n, Index i) {
  if (i >= n || scaled_is_zero(values[i])) return false;
  double size = scaled_log2(values[i]);
  return (i == 0 || scaled_log2(values[i - 1]) - size > LEAST_GAP) &&
         (i + 1 == n || size - scaled_log2(values[i + 1]) > LEAST_GAP);
}

// Finds the wanted vectors alone, unless one of their values lies in a cluster.
static bool select_triplets(Job *job, const OpenProduct *p, ProductSvdOptions options,
                            ProductSvd *result) {
  Index n = p->inner.order;
  decompose_bidiagonal(job, &p->inner, result->values, NULL, NULL);
  for (Index j = 0; j < options.wanted_count; j++)
    if (!is_isolated(result->values, n, options.wanted[j])) return false;
  Bidiagonal b = read_bidiagonal(job, &p->inner);
  Matrix x = new_matrix(job, n, options.wanted_count, REAL), y = new_copy(job, x);
  for (Index j = 0; j < options.wanted_count; j++)
    wide_singular_vectors(job, b.moduli, result->values[options.wanted[j]], column(x, j),
                          column(y, j));
  result->u = new_product(job, PLAIN, p->u, PLAIN, with_phases(job, b.left, x, field_of(p->u)));
  result->v = new_product(job, PLAIN, p->v, PLAIN, with_phases(job, b.right, y, field_of(p->v)));
  return true;
}

// Replaces the diagonal entries up to `bound` by `value`. Returns whether there were any.
static bool replace_pivots(Matrix t, double bound, double value) {
  bool found = false;
  for (Index i = 0; i < t.rows; i++) {
    if (c_abs(entry(t, i, i)) > bound) continue;
    set_entry(t, i, i, c_real(value));
    found = true;
  }
  return found;
}

// The iteration needs a product that exists, so an inverted factor that is exactly singular is
// moved off by far less than roundoff, and gets its zeros back afterwards.
static JacobiOutcome diagonalize(Job *job, OpenProduct *p) {
  const PeriodicProduct *inner = &p->inner;
  triangularize_open(job, p, true);
  bool *singular = NEW(job, bool, inner->period);
  for (Index k = 0; k < inner->period; k++)
    singular[k] = inner->signs[k] < 0 && replace_pivots(inner->factors[k], 0, 1e-4 * EPSILON);
  JacobiOutcome outcome = jacobi_diagonalize(job, p);
  for (Index k = 0; k < inner->period; k++)
    if (singular[k]) replace_pivots(inner->factors[k], (double)inner->order * EPSILON, 0);
  return outcome;
}

static void decompose_by_jacobi(Job *job, OpenProduct *p, ProductSvd *result) {
  Scaled *values = result->values;
  JacobiOutcome outcome = diagonalize(job, p);
  result->sweeps = outcome.sweeps;
  result->estimate = outcome.remainder;
  for (Index i = 0; i < p->inner.order; i++) {
    Scaled diagonal = diagonal_product(&p->inner, i);
    values[i] = modulus(diagonal);
    if (is_present(p->u) && isfinite(diagonal.mantissa.re))
      scale_by_complex(c_phase(diagonal.mantissa), column(p->u, i));
  }
  sort_descending(values, p->inner.order, p->u, p->v);
}

// The right vectors of the bidiagonal matrix enter the first factor. Triangularized again, the
// product is nearly diagonal.
static void start_from_bidiagonal(Job *job, OpenProduct *p, Scaled *values) {
  Matrix y;
  decompose_bidiagonal(job, &p->inner, values, NULL, &y);
  bool inverted = p->inner.signs[0] < 0;
  multiply_in_place(job, inverted ? LEFT : RIGHT, inverted ? ADJOINT : PLAIN, y,
                    p->inner.factors[0]);
  if (is_present(p->v)) multiply_in_place(job, RIGHT, PLAIN, y, p->v);
}

// ‖T‖ / min |t_ii| for a triangular factor: a lower bound on its condition number.
static double diagonal_condition(Job *job, Matrix t) {
  double least = INFINITY;
  for (Index i = 0; i < t.rows; i++) least = smaller(least, c_abs(entry(t, i, i)));
  return least > 0 ? frobenius_norm(job, t) / least : INFINITY;
}

// An error is not worth refining while roundoff in the factors causes as much.
static bool needs_refinement(Job *job, const PeriodicProduct *p, double estimate) {
  double conditions = 0;
  for (Index k = 0; k < p->period; k++) conditions += diagonal_condition(job, p->factors[k]);
  return estimate > smaller(LARGEST_ESTIMATE, 4 * EPSILON * conditions);
}

// Returns true if the result has its wanted vectors already; otherwise p has all of them.
static bool decompose(Job *job, OpenProduct *p, ProductSvdOptions options, ProductSvd *result) {
  if (options.method == BIDIAGONAL_METHOD) {
    double estimate = bidiagonalize_product(job, p);
    bool refine = options.refinement == REFINE_IF_NEEDED
                      ? needs_refinement(job, &p->inner, estimate)
                      : options.refinement == REFINE_ALWAYS;
    if (isfinite(estimate) && !refine) {
      result->estimate = estimate;
      bool vectors = options.with_vectors;
      if (vectors && options.wanted && select_triplets(job, p, options, result)) return true;
      Matrix x, y;
      decompose_bidiagonal(job, &p->inner, result->values, vectors ? &x : NULL,
                           vectors ? &y : NULL);
      if (vectors) multiply_in_place(job, RIGHT, PLAIN, x, p->u);
      if (vectors) multiply_in_place(job, RIGHT, PLAIN, y, p->v);
      return false;
    }
    if (isfinite(estimate)) start_from_bidiagonal(job, p, result->values);
  }
  decompose_by_jacobi(job, p, result);
  return false;
}

static void check_result(Job *job, const PeriodicProduct *p, const ProductSvd *result) {
  double margin = regularity_margin(p, new_factor_norms(job, p));
  if (margin == 0)
    fail(job, SINGULAR_PENCIL,
         "the product is singular: a singular value is 0/0, because a factor of each sign "
         "vanishes there; remove the null space that they share");
  if (margin < DOUBTFUL_MARGIN || is_nearly_indeterminate_product(job, p, DOUBTFUL_MARGIN))
    warn(job, "NEARLY_SINGULAR",
         "the product is within a relative %.0e of one with a singular value 0/0, where a factor "
         "of each sign vanishes; any of the values may be wrong",
         DOUBTFUL_MARGIN);
  for (Index k = 0; k < p->period; k++)
    if (p->signs[k] < 0 && diagonal_condition(job, p->factors[k]) * EPSILON >= 0.125)
      warn(job, "NEARLY_INFINITE",
           "factors[%td] is inverted, but singular to working precision; the largest singular "
           "values may stand for infinity",
           k);
  if (result->estimate > 1e-8)
    warn(job, "DIGITS_LOST", "the singular values may have relative errors of %.1e; %s",
         result->estimate,
         result->sweeps > 0 ? "the factors do not determine them any better" : "allow refinement");
}

static Matrix wanted_columns(Job *job, Matrix q, Index count, ProductSvdOptions options) {
  q = new_orthonormal_completion(job, q, count);
  if (!options.wanted) return q;
  Matrix chosen = new_uninitialized(job, q.rows, options.wanted_count, field_of(q));
  for (Index j = 0; j < chosen.cols; j++)
    copy_matrix(column(q, options.wanted[j]), column(chosen, j));
  return chosen;
}

ProductSvd product_svd(Job *job, Matrix *factors, const int *signs, Index count,
                       ProductSvdOptions options) {
  ProductSvd result = {.count = min_index(factors[0].cols, factors[count - 1].rows)};
  result.values = NEW(job, Scaled, result.count);
  int exponent = 0;
  for (Index k = 0; k < count; k++) {
    int excess = exponent_of(largest_entry(factors[k]));
    scale_by_power_of_two(-excess, factors[k]);
    exponent += signs[k] * excess;
  }

  OpenProduct p = new_open_product(job, factors, signs, count, options.with_vectors);
  bool has_vectors = p.inner.order > 0 && decompose(job, &p, options, &result);
  check_result(job, &p.inner, &result);
  for (Index i = 0; i < result.count; i++)
    result.values[i] = scaled_of(result.values[i].mantissa, result.values[i].exponent + exponent);
  if (options.with_vectors && !has_vectors) {
    result.u = wanted_columns(job, p.u, result.count, options);
    result.v = wanted_columns(job, p.v, result.count, options);
  }
  return result;
}
