// Sweeps without a shift open the widest gaps first, and so split the matrix into blocks whose
// values fit the range of double. Those go to the ordinary solver.
#include "periodic/wide_bidiagonal.h"

#include "dense/bidiagonal.h"
#include "kernels/entrywise.h"
#include "kernels/rotation.h"

enum { WIDEST_RANGE = 400, SWEEPS_PER_VALUE = 60 };

static Scaled number(double x) { return scaled_of(c_real(x), 0); }

typedef struct {
  Scaled c, s, length;
} WideRotation;

static WideRotation wide_rotation(Scaled x, Scaled y) {
  if (scaled_is_zero(y)) return (WideRotation){number(1), y, x};
  Scaled length = scaled_sqrt(scaled_add(scaled_mul(x, x), scaled_mul(y, y)));
  return (WideRotation){scaled_div(x, length), scaled_div(y, length), length};
}

static Rotation rounded(WideRotation g) {
  return (Rotation){scaled_value(g.c).re, scaled_value(g.s)};
}

static void sweep(Job *job, WideBidiagonal b, Index first, Index last, Matrix u, Matrix v) {
  WideRotation g = {.c = number(1)}, h = g;
  for (Index i = first; i < last; i++) {
    g = wide_rotation(scaled_mul(b.d[i], g.c), b.e[i]);
    if (i > first) b.e[i - 1] = scaled_mul(h.s, g.length);
    h = wide_rotation(scaled_mul(h.c, g.length), scaled_mul(b.d[i + 1], g.s));
    b.d[i] = h.length;
    rotate_column_pair(v, i, i + 1, rounded(g));
    rotate_column_pair(u, i, i + 1, rounded(h));
  }
  Scaled end = scaled_mul(b.d[last], g.c);
  b.d[last] = scaled_mul(end, h.c);
  b.e[last - 1] = scaled_mul(end, h.s);
  checkpoint(job);
}

// The unreduced block that starts at `first`, with log₂ of bounds on its singular values.
typedef struct {
  Index last;
  double least, most;
} Extent;

static Extent extent_from(WideBidiagonal b, Index first) {
  Scaled mu = b.d[first];
  Extent x = {first, scaled_log2(mu), scaled_log2(mu)};
  for (; x.last + 1 < b.n && scaled_log2(b.e[x.last]) > scaled_log2(mu) - 53; x.last++) {
    Scaled e = b.e[x.last], d = b.d[x.last + 1];
    mu = scaled_mul(d, scaled_div(mu, scaled_add(mu, e)));
    x.least = smaller(x.least, scaled_log2(mu));
    x.most = larger(x.most, larger(scaled_log2(d), scaled_log2(e)));
  }
  return x;
}

static Matrix columns_if_present(Matrix a, Index first, Index count) {
  return is_present(a) ? column_range(a, first, count) : a;
}

static void solve_block(Job *job, WideBidiagonal b, Index first, Extent x, Matrix u, Matrix v) {
  Mark start = mark(job);
  Index count = x.last - first + 1;
  int unit = (int)x.most;
  double *d = NEW(job, double, count), *e = NEW(job, double, count);
  for (Index i = 0; i < count; i++) {
    d[i] = scaled_in_units(b.d[first + i], unit).re;
    if (i > 0) e[i - 1] = scaled_in_units(b.e[first + i - 1], unit).re;
  }
  bidiagonal_svd(job, d, e, count, columns_if_present(u, first, count),
                 columns_if_present(v, first, count));
  for (Index i = 0; i < count; i++) b.d[first + i] = scaled_of(c_real(d[i]), unit);
  release(job, start);
}

void wide_bidiagonal_svd(Job *job, WideBidiagonal b, Matrix u, Matrix v) {
  for (Index first = 0, sweeps_left = SWEEPS_PER_VALUE * b.n; first < b.n;) {
    Extent x = extent_from(b, first);
    if (x.last + 1 < b.n) b.e[x.last] = number(0);
    if (x.last > first && x.most - x.least > WIDEST_RANGE) {
      if (sweeps_left-- == 0) fail(job, NO_CONVERGENCE, "the singular values did not converge");
      sweep(job, b, first, x.last, u, v);
      continue;
    }
    if (x.last > first) solve_block(job, b, first, x, u, v);
    first = x.last + 1;
  }
}

// (y₀, x₀, y₁, x₁, …) is an eigenvector of the tridiagonal matrix with a zero diagonal and these
// entries beside it.
static Scaled beside(WideBidiagonal b, Index j) { return j % 2 == 0 ? b.d[j / 2] : b.e[j / 2]; }

// The pivots of that matrix less σI, eliminated from the top (step 1) or the bottom (step −1).
static Scaled *pivots(Job *job, WideBidiagonal b, Scaled sigma, Index step) {
  Scaled *pivot = NEW(job, Scaled, 2 * b.n);
  Index j = step > 0 ? 0 : 2 * b.n - 1;
  pivot[j] = scaled_neg(sigma);
  for (Index count = 1; count < 2 * b.n; count++, j += step) {
    Scaled link = beside(b, min_index(j, j + step));
    Scaled next = scaled_sub(scaled_neg(sigma), scaled_div(scaled_mul(link, link), pivot[j]));
    pivot[j + step] = scaled_is_zero(next) ? scaled_mul(sigma, number(EPSILON)) : next;
  }
  return pivot;
}

// The two eliminations meet where the residual is least (Fernando, 1997).
void wide_singular_vectors(Job *job, WideBidiagonal b, Scaled sigma, Matrix x, Matrix y) {
  Mark start = mark(job);
  const Scaled *down = pivots(job, b, sigma, 1), *up = pivots(job, b, sigma, -1);
  Index twist = 0, size = 2 * b.n;
  double least = INFINITY;
  for (Index j = 0; j < size; j++) {
    double residual = scaled_log2(scaled_add(scaled_add(down[j], up[j]), sigma));
    if (residual < least) twist = j;
    least = smaller(least, residual);
  }
  Scaled *z = NEW(job, Scaled, size);
  z[twist] = number(1);
  for (Index j = twist - 1; j >= 0; j--)
    z[j] = scaled_neg(scaled_div(scaled_mul(beside(b, j), z[j + 1]), down[j]));
  for (Index j = twist + 1; j < size; j++)
    z[j] = scaled_neg(scaled_div(scaled_mul(beside(b, j - 1), z[j - 1]), up[j]));

  int unit = 0;
  for (Index j = 0; j < size; j++) unit = (int)max_index(unit, z[j].exponent);
  for (Index j = 0; j < size; j++) set_entry(j % 2 ? x : y, j / 2, 0, scaled_in_units(z[j], unit));
  scale_matrix(1 / frobenius_norm(job, x), x);
  scale_matrix(1 / frobenius_norm(job, y), y);
  release(job, start);
}
