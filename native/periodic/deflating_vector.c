#include "periodic/deflating_vector.h"

#include "kernels/gemm.h"

enum { MOST_PASSES = 40, FRUITLESS_PASSES = 8 };

#define LEAST_PIVOT 1e-100

static Field field_for(Matrix h, Complex eigenvalue) {
  return is_complex(h) || eigenvalue.im != 0 ? COMPLEX : REAL;
}

// The leading block of D(H − λI)D⁻¹, for D = diag(2^exponents).
static Matrix new_balanced(Job *job, Matrix h, GradedVector v) {
  Index n = v.x.rows;
  Matrix a = new_matrix(job, n, n, field_of(v.x));
  for (Index j = 0; j < n; j++)
    for (Index i = 0; i < min_index(j + 2, n); i++)
      set_entry(a, i, j, c_ldexp(entry(h, i, j), v.exponents[i] - v.exponents[j]));
  add_to_diagonal(c_neg(v.eigenvalue), a);
  return a;
}

// The real and imaginary parts of a complex column, as two real columns.
static Matrix as_two_columns(Matrix x) { return (Matrix){x.re, NULL, x.rows, 2, x.im - x.re}; }

// ‖uR⁻¹‖ for the upper triangular R, with 0/0 = 0.
static double relative_to(Job *job, Matrix u, Matrix r) {
  if (frobenius_norm(job, u) == 0) return 0;
  Complex first = c_div(entry(u, 0, 0), entry(r, 0, 0));
  double second = u.cols == 2 ? (AT(u, 0, 1) - first.re * AT(r, 0, 1)) / AT(r, 1, 1) : 0;
  double size = hypot(c_abs(first), second);
  return isnan(size) ? INFINITY : size;
}

// Takes the basis X to triangular form from the bottom up. Row i of H may be perturbed from column
// i − 1 on, so its residual counts relative to the triangle that those rows of X have become.
static void fold(Job *job, Matrix x, Matrix residuals, const int *exponents, Deflation *d) {
  Index n = x.rows, width = x.cols;
  for (Index i = n - 2; i >= 0; i--) {
    int shift = exponents[i] - exponents[i + 1];
    scale_by_power_of_two(shift, row_range(x, i + 1, min_index(width, n - i - 1)));
    for (Index j = 0; j < width && i + j + 1 < n; j++) {
      Rotation g = rotation_toward(entry(x, i + j, j), entry(x, i + j + 1, j));
      rotate_row_pair(trailing(x, 0, j), i + j, i + j + 1, g);
      d->chains[j].rotations[n - 2 - i - j] = flipped_rotation(g);
    }
    scale_by_power_of_two(shift, row(residuals, i + 1));
    d->certificate =
        hypot(d->certificate, relative_to(job, row(residuals, i + 1), trailing(x, i, 0)));
  }
  d->certificate = hypot(d->certificate, relative_to(job, row(residuals, 0), x));
  for (Index i = 0; i < n; i++) {
    scale_by_power_of_two(exponents[0] - exponents[max_index(i - 1, 0)], row(residuals, i));
    d->residual = hypot(d->residual, relative_to(job, row(residuals, i), x));
  }
}

Deflation deflation_by(Job *job, Matrix h, GradedVector v) {
  Index n = v.x.rows;
  Deflation d = {.vector = v, .count = !is_complex(h) && v.eigenvalue.im != 0 ? 2 : 1};
  for (Index j = 0; j < d.count; j++)
    d.chains[j] = (Chain){NEW(job, Rotation, n), n - 1, -1, max_index(n - 1 - j, 0)};
  if (n < d.count) {
    d.certificate = d.residual = INFINITY;
    return d;
  }

  Mark start = mark(job);
  Matrix x = new_copy(job, v.x);
  if (d.count == 2) { // the real part must end in a zero
    scale_by_complex(c_mul(complex_of(0, 1), c_conj(c_phase(entry(x, n - 1, 0)))), x);
    AT(x, n - 1, 0) = 0;
  }
  Matrix residuals = new_product(job, PLAIN, new_balanced(job, h, v), PLAIN, x);
  fold(job, d.count == 2 ? as_two_columns(x) : x,
       d.count == 2 ? as_two_columns(residuals) : residuals, v.exponents, &d);
  release(job, start);
  return d;
}

// A := QᴴA = R for the Hessenberg A, without a pivot of zero. Returns Q.
static Chain triangularize(Job *job, Matrix a) {
  Chain q = {NEW(job, Rotation, a.rows), 0, 1, a.rows - 1};
  for (Index i = 0; i < a.rows; i++) {
    if (i < q.count) {
      q.rotations[i] = rotation_toward(entry(a, i, i), entry(a, i + 1, i));
      rotate_row_pair(trailing(a, 0, i), i, i + 1, q.rotations[i]);
    }
    if (c_abs1(entry(a, i, i)) < LEAST_PIVOT) set_entry(a, i, i, c_real(LEAST_PIVOT));
  }
  return q;
}

// x := s·op(R)⁻¹x, of unit length. Returns s.
static double solve_for_direction(Job *job, Op op, Matrix r, Matrix x) {
  double scale = 1;
  for (Index step = 0; step < x.rows; step++) {
    Index i = op == PLAIN ? x.rows - 1 - step : step;
    Matrix above = block(r, 0, i, i, 1), head = row_range(x, 0, i);
    Complex sum = entry(x, i, 0);
    if (op == ADJOINT) sum = c_sub(sum, inner_product(job, above, head));
    Complex found = c_div(sum, entry_of(op, r, i, i));
    set_entry(x, i, 0, found);
    if (op == PLAIN) add_scaled_complex(job, c_neg(found), above, head);
    if (c_abs1(found) < 1e50) continue;
    scale_matrix(1 / c_abs1(found), x);
    scale /= c_abs1(found);
  }
  double length = frobenius_norm(job, x);
  scale_matrix(1 / length, x);
  return scale / length;
}

typedef struct {
  double distance;    // ‖(H − λI)x‖ in the balanced coordinates
  Complex correction; // Newton's, for the eigenvalue
} Iterate;

// One step toward the least singular vector. Unlike the eigenvector iteration, it keeps the
// residual small when the eigenvalue is defective.
static Iterate inverse_iteration(Job *job, Matrix h, GradedVector v) {
  Mark start = mark(job);
  Matrix r = new_balanced(job, h, v);
  Chain q = triangularize(job, r);
  solve_for_direction(job, ADJOINT, r, v.x);
  Matrix left = new_copy(job, v.x);
  double distance = solve_for_direction(job, PLAIN, r, v.x);
  Matrix right = new_copy(job, v.x);
  rotate_rows(job, right, &q, 1);
  Iterate result = {distance, c_div(c_real(distance), inner_product(job, left, right))};
  release(job, start);
  checkpoint(job);
  return result;
}

static GradedVector new_start(Job *job, Index n, Complex eigenvalue, Field field) {
  GradedVector v = {eigenvalue, new_matrix(job, n, 1, field), NEW(job, int, n)};
  for (Index i = 0; i < n; i++) AT(v.x, i, 0) = 1 + cos((double)(i * i));
  return v;
}

static double log_size(GradedVector v, Index i) {
  return log2(larger(c_abs(entry(v.x, i, 0)), 1e-300)) - v.exponents[i];
}

// D = diag(1, d, d², …) with the least d ≥ 1 that makes one of the last two entries the largest.
static void balance_geometrically(GradedVector v, int *exponents) {
  Index n = v.x.rows;
  double slopes[2] = {0, 0};
  for (Index end = 0; end < 2; end++)
    for (Index i = 0; i + 2 < n; i++)
      slopes[end] = larger(slopes[end],
                           (log_size(v, i) - log_size(v, n - 1 - end)) / (double)(n - 1 - end - i));
  double slope = smaller(smaller(slopes[0], slopes[1]), 200);
  for (Index i = 0; i < n; i++) exponents[i] = (int)round(slope * (double)i);
}

// D scales each trailing part of the vector to about 1. Where the vector is accurate, that leaves
// the norm of H nearly as it is; where it is noise, the next pass sees further.
static void balance_by_tails(GradedVector v, int *exponents) {
  Index n = v.x.rows;
  double tail = -INFINITY;
  for (Index i = n - 1; i >= 0; i--) {
    tail = larger(tail, log_size(v, i));
    exponents[i] = -(int)round(tail);
  }
  for (Index i = 1; i < n; i++) exponents[i] = (int)min_index(exponents[i], exponents[i - 1] + 200);
}

static GradedVector rebalanced(Job *job, GradedVector v, void (*balance)(GradedVector, int *)) {
  GradedVector w = {v.eigenvalue, new_copy(job, v.x), NEW(job, int, v.x.rows)};
  if (!balance) return w;
  balance(v, w.exponents);
  double largest = -INFINITY;
  for (Index i = 0; i < v.x.rows; i++) largest = larger(largest, log_size(v, i) + w.exponents[i]);
  for (Index i = 0; i < v.x.rows; i++)
    scale_by_power_of_two(w.exponents[i] - v.exponents[i] - (int)largest, row(w.x, i));
  return w;
}

// The order of the leading part of H in which the eigenvector lives: up to the first unreduced
// block that has the eigenvalue, or else the block that comes nearest.
static Index support_of(Job *job, Matrix h, Complex eigenvalue, double goal) {
  Index best = h.rows;
  double least = INFINITY;
  for (Index first = 0, end = 1; end <= h.rows && least > goal; end++) {
    if (end < h.rows && !c_is_zero(entry(h, end, end - 1))) continue;
    if (end - first == h.rows) break;
    Mark start = mark(job);
    GradedVector v = new_start(job, end - first, eigenvalue, field_for(h, eigenvalue));
    double distance = inverse_iteration(job, trailing(h, first, first), v).distance;
    bool too_small = end - first == 1 && !is_complex(h) && eigenvalue.im != 0;
    if (distance < least && !too_small) {
      least = distance;
      best = end;
    }
    first = end;
    release(job, start);
  }
  return best;
}

static double score_of(Deflation d, bool balance) { return balance ? d.certificate : d.residual; }

// One balancing can be too few, and one more can hurt, so the best vector is kept.
Deflation find_deflation(Job *job, Matrix h, Complex eigenvalue, bool balance, double goal,
                         double *distance) {
  GradedVector v =
      new_start(job, support_of(job, h, eigenvalue, goal), eigenvalue, field_for(h, eigenvalue));
  Iterate step = inverse_iteration(job, h, v);
  *distance = step.distance;
  Deflation best = deflation_by(job, h, v);
  if (score_of(best, balance) <= goal) return best;

  Index last = v.x.rows - 1;
  for (int pass = 1, fruitless = 0; pass <= MOST_PASSES && fruitless < FRUITLESS_PASSES; pass++) {
    GradedVector source = pass == 2 ? best.vector : v;
    v = rebalanced(job, source,
                   !balance    ? NULL
                   : pass == 1 ? balance_geometrically
                               : balance_by_tails);
    bool deepening =
        v.exponents[last] - v.exponents[0] > source.exponents[last] - source.exponents[0] + 20;
    if (pass > 2 && !deepening && step.distance > 0.25 * goal && c_abs(step.correction) < 1)
      v.eigenvalue = c_add(v.eigenvalue, step.correction);
    step = inverse_iteration(job, h, v);
    Deflation d = deflation_by(job, h, v);
    double score = score_of(d, balance);
    fruitless = deepening || score < 0.5 * score_of(best, balance) ? 0 : fruitless + 1;
    if (d.count == best.count && score < score_of(best, balance)) best = d;
    if (score_of(best, balance) <= goal) break;
  }
  return best;
}
