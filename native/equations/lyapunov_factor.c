// The Cholesky factor of a Gramian, without forming the Gramian (Hammarling, 1982; Penzl, 1998).
#include "dense/qr.h"
#include "equations/linear_equation.h"
#include "equations/wording.h"
#include "kernels/gemm.h"

// The triangular equation, whose last state is taken off at each step. With
//
//   T = [T₁ t; 0 τ],   S = [S₁ s; 0 σ],   U = [U₁ u; 0 ν],   B = [B₁; βwᴴ],   ‖w‖ = 1,
//
// and p = T₁u + tν, q = S₁u + sν, c = B₁w, the last column of the equation is
//
//   continuous:  ν = β/α,  α² = −2 Re τσ̄,     σ̄p + τ̄q + αc = 0,   y = c − αq/σ,
//   discrete:    ν = β/α,  α² = |σ|² − |τ|²,  τ̄p − σ̄q + αc = 0,   y = (αp − τc)/σ,
//
// and the rest is an equation of the same kind, in which y has taken the place of c in B₁.
typedef struct {
  TimeDomain domain;
  Matrix t, s, b, u;
} Hammarling;

// Adds x times the top of column j of T to p, and the same of S to q.
static void add_column(Job *job, const Hammarling *h, Index j, Complex x, Matrix p, Matrix q) {
  add_scaled_complex(job, x, block(h->t, 0, j, j + 1, 1), row_range(p, 0, j + 1));
  if (is_present(h->s))
    add_scaled_complex(job, x, block(h->s, 0, j, j + 1, 1), row_range(q, 0, j + 1));
  else
    set_entry(q, j, 0, x);
}

static Complex diagonal_of_s(const Hammarling *h, Index j) {
  return is_present(h->s) ? entry(h->s, j, j) : c_real(1);
}

static void take_last_state(Job *job, const Hammarling *h, Index k) {
  double beta = frobenius_norm(job, row(h->b, k));
  if (beta < 1e-300) return;
  Mark start = mark(job);
  bool continuous = h->domain == CONTINUOUS;
  Complex tau = entry(h->t, k, k), sigma = diagonal_of_s(h, k);
  double alpha = continuous ? sqrt(-2 * c_mul(tau, c_conj(sigma)).re)
                            : sqrt((c_abs(sigma) - c_abs(tau)) * (c_abs(sigma) + c_abs(tau)));
  Complex of_p = c_conj(continuous ? sigma : tau), of_q = c_conj(continuous ? tau : c_neg(sigma));

  Matrix w = new_op(job, ADJOINT, row(h->b, k)), b1 = row_range(h->b, 0, k);
  scale_matrix(1 / beta, w);
  Matrix c = new_product(job, PLAIN, b1, PLAIN, w);
  Matrix p = new_matrix(job, k + 1, 1, COMPLEX), q = new_matrix(job, k + 1, 1, COMPLEX);
  AT(h->u, k, k) = beta / alpha;
  add_column(job, h, k, entry(h->u, k, k), p, q);
  for (Index j = k - 1; j >= 0; j--) {
    Complex known = c_add(c_mul(of_p, entry(p, j, 0)), c_mul(of_q, entry(q, j, 0)));
    Complex pivot = c_add(c_mul(of_p, entry(h->t, j, j)), c_mul(of_q, diagonal_of_s(h, j)));
    set_entry(h->u, j, k, c_neg(c_div(c_add(known, c_scale(alpha, entry(c, j, 0))), pivot)));
    add_column(job, h, j, entry(h->u, j, k), p, q);
  }

  Matrix change = row_range(continuous ? q : p, 0, k); // becomes y − c
  scale_by_complex(c_div(c_real(continuous ? -alpha : alpha), sigma), change);
  if (!continuous) add_scaled_complex(job, c_neg(c_add(c_div(tau, sigma), c_real(1))), c, change);
  gemm(job, 1, PLAIN, change, ADJOINT, w, 1, b1);
  release(job, start);
}

// The upper triangular U, with a real diagonal ≥ 0, for which UUᴴ = FFᴴ, or its real part.
static Matrix new_triangular_factor(Job *job, Matrix f, Field field) {
  Index n = f.rows;
  if (field == REAL) {
    Matrix parts = new_uninitialized(job, n, 2 * n, REAL);
    copy_matrix(imaginary_part(f), column_range(parts, 0, n));
    copy_matrix(real_part(f), column_range(parts, n, n));
    f = parts;
  }
  rq_factor(job, f);
  Matrix u = column_range(f, f.cols - n, n);
  for (Index j = 0; j < n; j++) {
    Complex diagonal = entry(u, j, j);
    scale_by_complex(c_conj(c_phase(diagonal)), block(u, 0, j, j, 1));
    set_entry(u, j, j, c_real(c_abs(diagonal)));
  }
  return u;
}

static void require_stable(Job *job, TimeDomain domain, const SchurPencil *form, double size) {
  for (Index i = 0; i < form->t.rows; i++)
    if (!(stability_margin(domain, form->eigenvalues[i]) > 0))
      fail(job, NO_SOLUTION,
           "A has the eigenvalue %s, which is not stable, so X has no Cholesky factor; every "
           "eigenvalue must lie %s the %s",
           spell_eigenvalue(form->eigenvalues[i], size).text,
           domain == CONTINUOUS ? "left of" : "inside", boundary_name(domain));
}

// Returns the power of two that it has divided by.
static int normalize(Matrix b) {
  int exponent = exponent_of(largest_entry(b));
  scale_by_power_of_two(-exponent, b);
  return exponent;
}

LinearSolution lyapunov_factor(Job *job, TimeDomain domain, Matrix a, Matrix e, Matrix b) {
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.6);
  BalancedPencil pencil = new_balanced_pencil(job, a, e);
  enter_stage(job, whole, 0.6, 0.7);
  require_stable(job, domain, &pencil.form, pencil.size);
  require_unique_solution(job, domain, &pencil, &pencil);
  SchurPencil form = new_triangular_pencil(job, &pencil.form);
  require_stable(job, domain, &form, pencil.size);

  Index n = a.rows;
  Field field = common_field(pencil.form.t, b);
  bool is_zero = largest_entry(b) == 0;
  // B is brought near 1 before the balancing, which could make it underflow, and after.
  b = new_copy_as(job, b, field);
  int exponent = normalize(b);
  scale_lines(pencil.scaling.left, b, NULL);
  exponent += normalize(b);
  Hammarling h = {domain, form.t, form.s, new_product(job, ADJOINT, form.q, PLAIN, b),
                  new_matrix(job, n, n, COMPLEX)};
  enter_stage(job, whole, 0.7, 1);
  for (Index k = n - 1; k >= 0; k--) {
    take_last_state(job, &h, k);
    report_progress(job, 1 - (double)k / (double)n);
  }
  job->stage = whole;

  Matrix u = new_triangular_factor(job, new_product(job, PLAIN, form.z, PLAIN, h.u), field);
  Mark start = mark(job);
  double residual =
      linear_residual(job, domain, &pencil, &pencil, new_product(job, PLAIN, b, ADJOINT, b),
                      new_product(job, PLAIN, u, ADJOINT, u));
  release(job, start);
  scale_lines(pencil.scaling.right, u, NULL);
  scale_by_power_of_two(exponent, u);
  if (!isfinite(largest_entry(u)))
    fail(job, NO_SOLUTION, "the factor of X overflows; scale B down");
  if (!is_zero) warn_of_lost_digits(job, error_of_underflow(largest_entry(u)));
  warn_of_residual(job, residual);
  return (LinearSolution){u, residual};
}
