// Implicit QR, with a zero shift wherever a shift would spoil the small values (Demmel and Kahan,
// 1990).
#include "dense/bidiagonal.h"

#include "kernels/entrywise.h"
#include "kernels/rotation.h"

#define TOLERANCE (4 * EPSILON)
#define NEGLIGIBLE 0x1p-960

enum { PENDING_SWEEPS = 16, SWEEPS_PER_VALUE = 60 };

// An unreduced block, read from its larger end: entry i is d[i·step]. Read from the bottom it is
// the reversed transpose, so that U and V change roles.
typedef struct {
  double *d, *e;
  Index step, last;
} Block;

// Rotations that wait to be applied to a basis.
typedef struct {
  Matrix basis;
  Rotation *rotations;
  Chain chains[PENDING_SWEEPS];
} Pending;

// A lower estimate of the smallest singular value, or −1 after clearing an entry of e that changes
// no singular value by more than the tolerance.
static double split_or_estimate(Block b) {
  double *corner = b.e + (b.last - 1) * b.step;
  if (fabs(*corner) <= TOLERANCE * fabs(b.d[b.last * b.step])) {
    *corner = 0;
    return -1;
  }
  double mu = fabs(b.d[0]), least = mu;
  for (Index i = 0; i != b.last * b.step; i += b.step) {
    if (fabs(b.e[i]) <= TOLERANCE * mu) {
      b.e[i] = 0;
      return -1;
    }
    mu = fabs(b.d[i + b.step]) * (mu / (mu + fabs(b.e[i])));
    least = smaller(least, mu);
  }
  return least;
}

// The smaller singular value of [f g; 0 h], from (σ₁ ± σ₂)² = (|f| ± |h|)² + g².
static double smaller_singular_value(double f, double g, double h) {
  double sum = c_abs(complex_of(fabs(f) + fabs(h), g));
  double difference = c_abs(complex_of(fabs(f) - fabs(h), g));
  return fabs(f) * (2 * fabs(h) / (sum + difference));
}

static Rotation rotation_with_length(double x, double y, double *length) {
  Rotation g = real_rotation_toward(x, y);
  *length = g.c * x + g.s.re * y;
  return g;
}

// No subtraction occurs, so every entry keeps its relative accuracy.
static void sweep_without_shift(Block b, Rotation *left, Rotation *right) {
  Rotation g = no_rotation(), h = no_rotation();
  for (Index t = 0, i = 0; t < b.last; t++, i += b.step) {
    double length;
    g = right[t] = rotation_with_length(b.d[i] * g.c, b.e[i], &length);
    if (t > 0) b.e[i - b.step] = h.s.re * length;
    h = left[t] = rotation_with_length(h.c * length, b.d[i + b.step] * g.s.re, b.d + i);
  }
  double end = b.d[b.last * b.step] * g.c;
  b.d[b.last * b.step] = end * h.c;
  b.e[(b.last - 1) * b.step] = end * h.s.re;
}

static void sweep_with_shift(Block b, double shift, Rotation *left, Rotation *right) {
  double x = (fabs(b.d[0]) - shift) * (copysign(1, b.d[0]) + shift / b.d[0]), bulge = b.e[0];
  for (Index t = 0, i = 0; t < b.last; t++, i += b.step) {
    double length, diagonal = b.d[i], above = b.e[i], next = b.d[i + b.step];
    Rotation g = right[t] = rotation_with_length(x, bulge, &length);
    if (t > 0) b.e[i - b.step] = length;
    Rotation h = left[t] =
        rotation_with_length(g.c * diagonal + g.s.re * above, g.s.re * next, b.d + i);
    above = g.c * above - g.s.re * diagonal;
    next *= g.c;
    x = b.e[i] = h.c * above + h.s.re * next;
    b.d[i + b.step] = h.c * next - h.s.re * above;
    if (t + 1 == b.last) break;
    bulge = h.s.re * b.e[i + b.step];
    b.e[i + b.step] *= h.c;
  }
}

// A shifted sweep errs by ε times the largest entry, which the smallest value must be able to bear.
static void sweep(Block b, double least, double largest, Rotation *left, Rotation *right) {
  Index end = b.last * b.step;
  if (32 * (double)(b.last + 1) * least <= largest)
    sweep_without_shift(b, left, right);
  else
    sweep_with_shift(b, smaller_singular_value(b.d[end - b.step], b.e[end - b.step], b.d[end]),
                     left, right);
}

static void diagonalize(Job *job, double *d, double *e, Index n, Pending sides[2]) {
  Index pending = 0, sweeps_left = SWEEPS_PER_VALUE * n, old_first = n, step = 1;
  for (Index last = n - 1; last > 0;) {
    Index first = last;
    double largest = fabs(d[last]);
    for (; first > 0 && fabs(e[first - 1]) > NEGLIGIBLE; first--)
      largest = larger(largest, larger(fabs(d[first - 1]), fabs(e[first - 1])));
    if (first == last) {
      last--;
      continue;
    }
    if (last < old_first) step = fabs(d[first]) >= fabs(d[last]) ? 1 : -1;
    old_first = first;
    Index origin = step > 0 ? first : last;
    Block b = {d + origin, e + origin - (step < 0), step, last - first};
    double least = split_or_estimate(b);
    if (least < 0) continue;
    if (sweeps_left-- == 0) fail(job, NO_CONVERGENCE, "the singular values did not converge");

    for (int side = 0; side < 2; side++)
      sides[side].chains[pending] =
          (Chain){sides[side].rotations + pending * n, origin, step, b.last};
    sweep(b, least, largest, sides[step < 0].chains[pending].rotations,
          sides[step > 0].chains[pending].rotations);
    if (++pending < PENDING_SWEEPS) continue;
    for (int side = 0; side < 2; side++)
      rotate_columns(job, sides[side].basis, sides[side].chains, pending);
    pending = 0;
    checkpoint(job);
  }
  for (int side = 0; side < 2; side++)
    rotate_columns(job, sides[side].basis, sides[side].chains, pending);
}

static void sort_descending(double *d, Index n, Matrix u, Matrix v) {
  for (Index i = 0; i < n; i++) {
    Index top = i;
    for (Index j = i + 1; j < n; j++)
      if (fabs(d[j]) > fabs(d[top])) top = j;
    double value = d[top];
    d[top] = d[i];
    d[i] = fabs(value);
    if (is_present(u) && top != i) swap_matrices(column(u, i), column(u, top));
    if (is_present(v) && top != i) swap_matrices(column(v, i), column(v, top));
    if (is_present(v) && value < 0) scale_matrix(-1, column(v, i));
  }
}

void bidiagonal_svd(Job *job, double *d, double *e, Index n, Matrix u, Matrix v) {
  if (n == 0) return;
  Matrix diagonal = matrix_over(d, n, 1, REAL), above = matrix_over(e, n - 1, 1, REAL);
  int exponent = exponent_of(larger(largest_entry(diagonal), largest_entry(above)));
  scale_by_power_of_two(-exponent, diagonal);
  scale_by_power_of_two(-exponent, above);

  Mark start = mark(job);
  Pending sides[2];
  for (int side = 0; side < 2; side++) {
    sides[side].basis = side == 0 ? u : v;
    sides[side].rotations = allocate_uninitialized(job, PENDING_SWEEPS * n, sizeof(Rotation));
  }
  diagonalize(job, d, e, n, sides);
  release(job, start);
  sort_descending(d, n, u, v);
  scale_by_power_of_two(exponent, diagonal);
}

void bidiagonal_phases(const Complex *d, const Complex *e, Index n, Complex *left, Complex *right) {
  for (Index i = 0; i < n; i++) {
    right[i] = i == 0 ? c_real(1) : c_phase(c_mul(left[i - 1], c_conj(c_phase(e[i - 1]))));
    left[i] = c_mul(c_phase(d[i]), right[i]);
  }
}
