// With M = LᴴΣL and v = λΣLx, the system is the even pencil λ[G Lᴴ; −L 0] + diag(K, Σ). Unlike the
// companion forms, it stays regular if M is singular, since L has only as many rows as M has rank.
#include "hamiltonian/gyroscopic.h"

#include "dense/cholesky.h"
#include "dense/hermitian_eigen.h"
#include "dense/scaling.h"
#include "hamiltonian/lq_pencil.h"
#include "hamiltonian/spectrum.h"
#include "hamiltonian/spot_check.h"

enum { EQUILIBRATIONS = 12, JOINTS = 6, TINY = -4000 };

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

typedef struct {
  Matrix m, g, k, l;
  const double *signs;
  int m_size, g_size, k_size; // the exponents of the largest entries
  bool balance;
  Scaled *eigenvalues; // 2n
} System;

// Solves the pencil in which v has the unit 2^−half: λ[G σLᴴ; −σL 0] + diag(K, σ²Σ) with σ =
// 2^half.
static void solve_linearization(Job *job, const System *s, int half, Scaled *eigenvalues) {
  Mark start = mark(job);
  Index n = s->g.rows, rank = s->l.rows;
  Matrix skew = new_matrix(job, n + rank, n + rank, common_field(s->l, s->g));
  Matrix hermitian = new_matrix(job, n + rank, n + rank, field_of(s->k));
  int common = (int)max_index(s->g_size, half + s->m_size / 2);
  Matrix g = block(skew, 0, 0, n, n), l = block(skew, n, 0, rank, n),
         k = block(hermitian, 0, 0, n, n);
  copy_matrix(s->g, g);
  scale_by_power_of_two(-common, g);
  add_scaled(job, -1, s->l, l);
  scale_by_power_of_two(half - common, l);
  add_scaled(job, -1, new_op(job, ADJOINT, l), block(skew, 0, n, n, rank));
  add_scaled(job, -1, s->k, k);
  scale_by_power_of_two(-2 * half, k);
  for (Index i = 0; i < rank; i++) AT(hermitian, n + i, n + i) = -s->signs[i];

  ShhPencil pencil = new_even_pencil(job, skew, hermitian);
  pencil.balance = s->balance;
  Complex *lambda = NEW(job, Complex, 2 * n);
  shh_eigenvalues(job, pencil, lambda);
  for (Index i = 0; i < 2 * n; i++)
    eigenvalues[i] = scaled_of(i < pencil.h.rows ? lambda[i] : c_real(INFINITY), 2 * half - common);
  release(job, start);
}

// With Σ as large as K, the eigenvalues up to √(‖K‖/‖M‖) are backward stable.
static void solve_once(Job *job, void *context) {
  const System *s = context;
  solve_linearization(job, s, s->k_size / 2, s->eigenvalues);
}

// If ‖G‖² is far above ‖M‖‖K‖, the larger ones need a σL as large as G (Gaubert and Sharify, 2009).
// The two spectra are joined at a modulus below which both have the same count.
static void solve_twice(Job *job, void *context) {
  const System *s = context;
  Index count = 2 * s->m.rows;
  Scaled *slow = NEW(job, Scaled, count), *fast = NEW(job, Scaled, count);
  solve_linearization(job, s, s->k_size / 2, slow);
  solve_linearization(job, s, (int)max_index(s->k_size / 2, s->g_size - s->m_size / 2), fast);
  for (int step = 0; step < JOINTS; step++) {
    double joint = 0.5 * (s->k_size - s->m_size) + 1.37 * (step % 2 ? step : -step);
    Index below[2] = {0, 0}, taken = 0;
    for (Index i = 0; i < count; i++) {
      below[0] += scaled_log2(slow[i]) <= joint;
      below[1] += scaled_log2(fast[i]) <= joint;
    }
    if (below[0] != below[1]) continue;
    for (Index i = 0; i < count; i++) {
      if (scaled_log2(slow[i]) <= joint) s->eigenvalues[taken++] = slow[i];
      if (scaled_log2(fast[i]) > joint) s->eigenvalues[taken++] = fast[i];
    }
    return;
  }
  fail(job, NO_CONVERGENCE, "the slow and the fast eigenvalues cannot be told apart");
}

static double error_of(Job *job, const System *s) {
  return error_at_extremes(job, (Matrix[]){s->k, s->g, s->m}, 2, s->eigenvalues, 2 * s->m.rows);
}

// Returns the backward error of the better of the two ways.
static double solve_system(Job *job, System *s) {
  Index n = s->m.rows;
  bool is_fast_spin = 2 * s->g_size > s->m_size + s->k_size + 40;
  int no_warnings = job->warning_count;
  double error = attempt(job, solve_once, s) == OK ? error_of(job, s) : INFINITY;
  int first_warnings = job->warning_count;
  System other = *s;
  other.balance = false;
  other.eigenvalues = NEW(job, Scaled, 2 * n);
  bool is_worth_it = isinf(error) ? is_fast_spin : error > 8 * (double)(n + 1) * EPSILON;
  if (is_worth_it && attempt(job, solve_twice, &other) == OK) {
    double other_error = error_of(job, &other);
    if (other_error < error) s->eigenvalues = other.eigenvalues;
    job->warning_count = other_error < error ? no_warnings : first_warnings;
    error = smaller(error, other_error);
  }
  if (isinf(error)) solve_once(job, s); // to pass its failure on
  return error;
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

static int size_of(Matrix a, int if_zero) {
  double largest = largest_entry(a);
  return largest > 0 ? exponent_of(largest) : if_zero;
}

GyroscopicSpectrum gyroscopic_spectrum(Job *job, Matrix m, Matrix g, Matrix k, bool balance) {
  Index n = m.rows;
  GyroscopicSpectrum result = {NEW(job, Complex, 2 * n), STABLE_SYSTEM, 0};
  Complex *lambda = result.eigenvalues;
  Mark start = mark(job);
  make_hermitian(m);
  make_hermitian(k);
  double *signs = NEW(job, double, n);
  for (Index i = 0; i < n; i++) signs[i] = 1;
  Matrix l = new_definite_factor(job, m);
  bool is_definite = is_present(l) && is_present(new_definite_factor(job, k));
  if (!is_present(l)) l = new_signed_factor(job, new_copy(job, m), signs);

  // A zero M or G counts as tiny, and a zero K as one that suits the others.
  int m_size = size_of(m, TINY), g_size = size_of(g, TINY);
  int k_size = size_of(k, m_size > TINY && g_size > TINY ? 2 * g_size - m_size : 0);
  System system = {m, g, k, l, signs, m_size, g_size, k_size, balance, NEW(job, Scaled, 2 * n)};
  double error = solve_system(job, &system);
  round_eigenvalues(job, system.eigenvalues, 2 * n, lambda);

  // The energy of a definite system is conserved, so any real part is an error of rounding.
  bool is_real = !m.im && !g.im && !k.im;
  for (Index i = 0; i < 2 * n; i++) {
    if (isinf(lambda[i].re)) continue;
    if (is_definite)
      lambda[i] = complex_of(0, is_real && lambda[i].im == 0 ? lambda[i].re : lambda[i].im);
    result.growth_rate = larger(result.growth_rate, lambda[i].re);
  }
  double mass = largest_entry(m), typical = mass > 0 ? sqrt(largest_entry(k)) / sqrt(mass) : 0;
  if (!is_definite)
    result.stability = error > 1e-8 ? MARGINAL_SYSTEM : stability_of(lambda, 2 * n, typical);
  if (error > 1e-8)
    warn(job, "LARGE_RESIDUAL",
         "M, G and K are so unlike in scale that an eigenvalue has a backward error of %.1e",
         error);
  release(job, start);
  return result;
}
