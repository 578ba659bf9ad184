// With M = LᴴΣL and v = λΣLx, the system is the even pencil λ[G Lᴴ; −L 0] + diag(K, Σ). Unlike the
// companion forms, it stays regular if M is singular, since L has only as many rows as M has rank.
#include "hamiltonian/gyroscopic.h"

#include "dense/cholesky.h"
#include "dense/hermitian_eigen.h"
#include "dense/scaling.h"
#include "hamiltonian/lq_pencil.h"

enum { EQUILIBRATIONS = 12 };

// The Cholesky factor; absent unless A is positive definite beyond roundoff.
static Matrix new_definite_factor(Job *job, Matrix a) {
  Matrix u = new_copy(job, a);
  if (!cholesky_factor(job, u)) return no_matrix();
  for (Index i = 0; i < a.rows; i++)
    if (AT(u, i, i) <= sqrt(8 * (double)a.rows * EPSILON) * sqrt(AT(a, i, i))) return no_matrix();
  return u;
}

// M = LᴴΣL with Σ = diag(signs). M is equilibrated first, so that a small mass is not taken for
// none.
static Matrix new_signed_factor(Job *job, Matrix m, double *signs) {
  Index n = m.rows, rank = 0;
  double *step = NEW(job, double, n), *undo = NEW(job, double, n);
  for (Index j = 0; j < n; j++) undo[j] = 1;
  for (int sweep = 0; sweep < EQUILIBRATIONS; sweep++) {
    for (Index j = 0; j < n; j++) {
      step[j] = ldexp(1, -exponent_of(largest_entry(column(m, j))) / 2);
      undo[j] /= step[j];
    }
    scale_lines(step, m, step);
  }
  HermitianEigen eigen = hermitian_eigen(job, m, true);
  double roundoff = 8 * EPSILON * frobenius_norm(job, m);
  Matrix l = new_uninitialized(job, n, n, field_of(m));
  for (Index j = 0; j < n; j++) {
    if (fabs(eigen.values[j]) <= roundoff) continue;
    copy_op(job, ADJOINT, column(eigen.vectors, j), row(l, rank));
    scale_matrix(sqrt(fabs(eigen.values[j])), row(l, rank));
    signs[rank++] = copysign(1, eigen.values[j]);
  }
  scale_lines(NULL, row_range(l, 0, rank), undo);
  return row_range(l, 0, rank);
}

// v is taken in units that make Σ as large as K.
static ShhPencil new_linearization(Job *job, Matrix l, const double *signs, Matrix g, Matrix k) {
  Index n = g.rows, rank = l.rows;
  int half = exponent_of(largest_entry(k)) / 2 - 1;
  Matrix skew = new_matrix(job, n + rank, n + rank, common_field(l, g));
  Matrix hermitian = new_matrix(job, n + rank, n + rank, field_of(k));
  scale_by_power_of_two(half, l);
  copy_matrix(g, block(skew, 0, 0, n, n));
  copy_op(job, ADJOINT, l, block(skew, 0, n, n, rank));
  add_scaled(job, -1, l, block(skew, n, 0, rank, n));
  add_scaled(job, -1, k, block(hermitian, 0, 0, n, n));
  for (Index i = 0; i < rank; i++) AT(hermitian, n + i, n + i) = -ldexp(signs[i], 2 * half);
  return new_even_pencil(job, skew, hermitian);
}

// Roundoff moves a defective double eigenvalue by √ε times its own size, or the `typical` one.
static Stability stability_of(const Complex *lambda, Index count, double typical) {
  Stability stability = STABLE_SYSTEM;
  for (Index i = 0; i < count; i++) {
    if (isinf(lambda[i].re)) continue;
    double blur = 4 * sqrt(EPSILON) * larger(c_abs(lambda[i]), typical);
    if (lambda[i].re > blur) return UNSTABLE_SYSTEM;
    for (Index j = 0; j < i; j++)
      if (c_abs1(c_sub(lambda[i], lambda[j])) <= 4 * blur) stability = MARGINAL_SYSTEM;
  }
  return stability;
}

GyroscopicSpectrum gyroscopic_spectrum(Job *job, Matrix m, Matrix g, Matrix k, bool balance) {
  Index n = m.rows;
  GyroscopicSpectrum result = {NEW(job, Complex, 2 * n), STABLE_SYSTEM, 0};
  Complex *lambda = result.eigenvalues;
  Mark start = mark(job);
  make_hermitian(m);
  make_hermitian(k);
  double mass = largest_entry(m), typical = mass > 0 ? sqrt(largest_entry(k)) / sqrt(mass) : 0;
  double *signs = NEW(job, double, n);
  for (Index i = 0; i < n; i++) signs[i] = 1;
  Matrix l = new_definite_factor(job, m);
  bool is_definite = is_present(l) && is_present(new_definite_factor(job, k));
  if (!is_present(l)) l = new_signed_factor(job, m, signs);

  ShhPencil pencil = new_linearization(job, l, signs, g, k);
  pencil.balance = balance;
  bool is_real = !is_complex(pencil.h);
  shh_eigenvalues(job, pencil, lambda);
  for (Index i = pencil.h.rows; i < 2 * n; i++) lambda[i] = c_real(INFINITY);

  // The energy of a definite system is conserved, so any real part is an error of rounding.
  for (Index i = 0; i < 2 * n; i++) {
    if (isinf(lambda[i].re)) continue;
    if (is_definite)
      lambda[i] = complex_of(0, is_real && lambda[i].im == 0 ? lambda[i].re : lambda[i].im);
    result.growth_rate = larger(result.growth_rate, lambda[i].re);
  }
  if (!is_definite) result.stability = stability_of(lambda, 2 * n, typical);
  release(job, start);
  return result;
}
