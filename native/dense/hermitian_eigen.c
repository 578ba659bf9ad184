// Householder reduction to a real tridiagonal matrix, then implicit QR with Wilkinson's shift.
#include "dense/hermitian_eigen.h"

#include "dense/qr.h"
#include "kernels/gemm.h"
#include "kernels/reflector.h"
#include "kernels/rotation.h"

enum { PANEL = 24, PENDING_SWEEPS = 16, SWEEPS_PER_VALUE = 30 };

// C −= VWᴴ + WVᴴ, for the leading columns of that update which C has.
static void subtract_rank_two(Job *job, Matrix v, Matrix w, Matrix c) {
  gemm(job, -1, PLAIN, v, ADJOINT, row_range(w, 0, c.cols), 1, c);
  gemm(job, -1, PLAIN, w, ADJOINT, row_range(v, 0, c.cols), 1, c);
}

// The w with PÃP = Ã − vwᴴ − wvᴴ for P = I − τvvᴴ, where Ã = A − VWᴴ − WVᴴ is not formed.
static void reflection_partner(Job *job, Matrix a, Matrix vs, Matrix ws, Matrix v, double tau,
                               Matrix w) {
  Mark start = mark(job);
  gemm(job, tau, ADJOINT, a, PLAIN, v, 0, w);
  gemm(job, -tau, PLAIN, vs, PLAIN, new_product(job, ADJOINT, ws, PLAIN, v), 1, w);
  gemm(job, -tau, PLAIN, ws, PLAIN, new_product(job, ADJOINT, vs, PLAIN, v), 1, w);
  add_scaled(job, -0.5 * tau * inner_product(job, v, w).re, v, w);
  release(job, start);
}

// Clears the first `width` columns below the subdiagonal, and leaves the reflectors there.
static void reduce_panel(Job *job, Matrix a, Index width, double *tau) {
  Mark start = mark(job);
  Index n = a.rows;
  Matrix v = new_matrix(job, n, width, field_of(a)), w = new_matrix(job, n, width, field_of(a));
  for (Index j = 0; j < width; j++) {
    Index below = n - j - 1;
    subtract_rank_two(job, block(v, j, 0, n - j, j), block(w, j, 0, n - j, j),
                      block(a, j, j, n - j, 1));
    Matrix x = block(a, j + 1, j, below, 1);
    Complex beta;
    tau[j] = make_reflector(job, x, &beta);
    copy_matrix(x, block(v, j + 1, j, below, 1));
    reflection_partner(job, trailing(a, j + 1, j + 1), block(v, j + 1, 0, below, j),
                       block(w, j + 1, 0, below, j), x, tau[j], block(w, j + 1, j, below, 1));
    set_entry(x, 0, 0, beta);
  }
  subtract_rank_two(job, trailing(v, width, 0), trailing(w, width, 0), trailing(a, width, width));
  release(job, start);
}

// QᴴAQ is tridiagonal for Q = diag(1, Q̃); returns Q̃.
static Qr tridiagonalize(Job *job, Matrix a) {
  Index count = a.rows - 1;
  Qr q = {block(a, 1, 0, count, count), NEW(job, double, count), count, NULL};
  for (Index j = 0; j < count; j += PANEL) {
    reduce_panel(job, trailing(a, j, j), min_index(PANEL, count - j), q.tau + j);
    checkpoint(job);
  }
  return q;
}

// One shifted step on the entries first…last of the tridiagonal (d, e); it writes its rotations.
static Chain sweep(double *d, double *e, Index first, Index last, Rotation *rotations) {
  double half_gap = 0.5 * (d[last - 1] - d[last]), corner = e[last - 1];
  double shift =
      d[last] - corner * (corner / (half_gap + copysign(hypot(half_gap, corner), half_gap)));
  double x = d[first] - shift, bulge = e[first];
  for (Index i = first; i < last; i++) {
    Rotation g = rotations[i - first] = real_rotation_toward(x, bulge);
    double c = g.c, s = g.s.re;
    if (i > first) e[i - 1] = c * x + s * bulge;
    double turn = s * (d[i + 1] - d[i]) + 2 * c * e[i];
    d[i] += s * turn;
    d[i + 1] -= s * turn;
    x = e[i] = c * turn - e[i];
    if (i + 1 == last) break;
    bulge = s * e[i + 1];
    e[i + 1] *= c;
  }
  return (Chain){rotations, first, 1, last - first};
}

// The matrix has a norm near 1, so the floor is far below its roundoff.
static bool splits_at(const double *d, const double *e, Index i) {
  return fabs(e[i]) <= 0.5 * EPSILON * (fabs(d[i]) + fabs(d[i + 1])) + 0x1p-300;
}

static void diagonalize(Job *job, double *d, double *e, Index n, Matrix vectors) {
  Rotation *rotations = NEW(job, Rotation, PENDING_SWEEPS * n);
  Chain chains[PENDING_SWEEPS];
  Index pending = 0, sweeps_left = SWEEPS_PER_VALUE * n;
  for (Index last = n - 1; last > 0;) {
    Index first = last;
    while (first > 0 && !splits_at(d, e, first - 1)) first--;
    if (first > 0) e[first - 1] = 0;
    if (first == last) {
      last--;
      continue;
    }
    if (sweeps_left-- == 0)
      fail(job, NO_CONVERGENCE, "the symmetric QR iteration did not converge");
    chains[pending] = sweep(d, e, first, last, rotations + pending * n);
    if (++pending < PENDING_SWEEPS) continue;
    rotate_columns(job, vectors, chains, pending);
    pending = 0;
    checkpoint(job);
  }
  rotate_columns(job, vectors, chains, pending);
}

static void sort_ascending(double *values, Index n, Matrix vectors) {
  for (Index i = 0; i < n; i++) {
    Index least = i;
    for (Index j = i + 1; j < n; j++)
      if (values[j] < values[least]) least = j;
    double value = values[least];
    values[least] = values[i];
    values[i] = value;
    if (is_present(vectors)) swap_matrices(column(vectors, i), column(vectors, least));
  }
}

// V := QDV, where the unitary diagonal D makes the subdiagonal of DᴴTD real and nonnegative.
static void transform_back(Job *job, Qr q, Matrix vectors) {
  Complex phase = c_real(1);
  for (Index i = 1; i < vectors.rows; i++) {
    phase = c_phase(c_mul(phase, entry(q.factors, i - 1, i - 1)));
    scale_by_complex(phase, row(vectors, i));
  }
  qr_apply(job, LEFT, PLAIN, q, trailing(vectors, 1, 0));
}

HermitianEigen hermitian_eigen(Job *job, Matrix a, bool with_vectors) {
  Index n = a.rows;
  HermitianEigen result = {NEW(job, double, n),
                           with_vectors ? new_identity(job, n, field_of(a)) : no_matrix()};
  if (n == 0) return result;

  Mark start = mark(job);
  double largest = largest_entry(a);
  if (!isfinite(largest)) fail(job, NO_CONVERGENCE, "a Hermitian matrix has overflowed");
  Matrix t = new_copy(job, a);
  scale_by_power_of_two(-exponent_of(largest), t);
  make_hermitian(t);
  Qr q = tridiagonalize(job, t);
  double *d = result.values, *e = NEW(job, double, n);
  for (Index i = 0; i < n; i++) d[i] = AT(t, i, i);
  for (Index i = 0; i + 1 < n; i++) e[i] = c_abs(entry(t, i + 1, i));

  diagonalize(job, d, e, n, real_part(result.vectors));
  sort_ascending(d, n, real_part(result.vectors));
  for (Index i = 0; i < n; i++) d[i] = ldexp(d[i], exponent_of(largest));
  if (with_vectors) transform_back(job, q, result.vectors);
  release(job, start);
  return result;
}
