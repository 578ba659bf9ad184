// The methods that take X from the stable subspace of a Hamiltonian or symplectic matrix or pencil.
#include "dense/joined.h"
#include "dense/lu.h"
#include "dense/qr.h"
#include "equations/riccati/equation.h"
#include "equations/riccati/methods.h"
#include "equations/selection.h"
#include "hamiltonian/lq_pencil.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"

enum { MOST_SIGN_STEPS = 100 };

static Matrix wanted_subspace(Job *job, const RiccatiProblem *p, const RiccatiOptions *options,
                              Pencil pencil) {
  SelectionRule stable = p->domain == CONTINUOUS ? LEFTMOST : SMALLEST;
  SelectionRule unstable = p->domain == CONTINUOUS ? RIGHTMOST : LARGEST;
  SelectionRule rule = options->poles ? NEAREST : options->antistabilizing ? unstable : stable;
  return selected_subspace(job, pencil.a, pencil.e, (Selection){rule, p->a.rows, options->poles});
}

// [I G; 0 Aᴴ]⁻¹[A 0; −H I], or those two as a pencil if A is nearly singular.
static Pencil symplectic_form(Job *job, RiccatiMap form) {
  Index order = 2 * form.a.rows;
  Pencil pencil = {new_identity(job, order, field_of(form.a)),
                   new_identity(job, order, field_of(form.a))};
  copy_matrix(form.a, quadrant(pencil.a, 0, 0));
  add_scaled(job, -1, form.h, quadrant(pencil.a, 1, 0));
  copy_matrix(form.g, quadrant(pencil.e, 0, 1));
  copy_op(job, ADJOINT, form.a, quadrant(pencil.e, 1, 1));
  double norm = larger(one_norm(form.a), 1);
  Lu lu = lu_factor(job, form.a);
  if (lu_reciprocal_condition(job, lu, norm) < 1e-4) return pencil;
  Matrix top = row_range(pencil.a, 0, order / 2), bottom = trailing(pencil.a, order / 2, 0);
  lu_solve(job, LEFT, ADJOINT, lu, bottom);
  gemm(job, -1, PLAIN, form.g, PLAIN, bottom, 1, top);
  return (Pencil){pencil.a, no_matrix()};
}

// Laub (1979).
Estimate schur_method(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  RiccatiMap form = standard_form(job, p);
  Pencil pencil = p->domain == CONTINUOUS ? (Pencil){new_hamiltonian(job, form), no_matrix()}
                                          : symplectic_form(job, form);
  Matrix x = graph_of_subspace(job, wanted_subspace(job, p, options, pencil), no_matrix());
  divide_by_descriptor(job, p->e, x);
  return (Estimate){.x = x};
}

// Van Dooren (1981).
Estimate qz_method(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  Matrix basis = wanted_subspace(job, p, options, compressed_pencil(job, p));
  return (Estimate){.x = graph_of_subspace(job, basis, p->e)};
}

// Benner, Byers, Mehrmann and Xu (2002).
Estimate structured_method(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  (void)options;
  Index n = p->a.rows;
  RiccatiProblem c = in_continuous_time(job, p);
  ShhPencil pencil;
  if (has_inputs(&c)) {
    pencil = new_lq_pencil(job, (LqData){c.a, c.b, c.q, c.r, c.s, c.e});
  } else {
    Pencil whole = compressed_pencil(job, &c);
    pencil = (ShhPencil){.s = whole.e, .h = whole.a, .balance = true};
  }
  Matrix basis = shh_stable_subspace(job, pencil).basis;
  if (basis.cols != n)
    fail(job, NO_CONVERGENCE,
         "the pencil has %td stable eigenvalues, where X needs %td; use the method 'doubling'",
         basis.cols, n);
  if (has_inputs(&c)) {
    LqRows rows = split_lq_rows(job, basis, n, c.b.cols);
    basis = new_stacked(job, rows.state, rows.costate);
  }
  return (Estimate){.x = graph_of_subspace(job, basis, c.e)};
}

// Newton's iteration for sign(H), with determinantal scaling, on the Hermitian Z = JH:
// Z := (Z/c + cJZ⁻¹J)/2. Returns the relative change.
static double take_sign_step(Job *job, Matrix z, bool scaled) {
  Index order = z.rows, n = order / 2;
  Mark start = mark(job);
  Lu lu = lu_factor(job, new_copy(job, z));
  if (lu.singular)
    fail(job, NO_CONVERGENCE, "the sign iteration met a singular matrix; use the method 'qz'");
  double log_determinant = 0;
  for (Index i = 0; scaled && i < order; i++)
    log_determinant += log(c_abs(entry(lu.factors, i, i)));
  double c = exp(log_determinant / (double)order);
  Matrix inverse = new_identity(job, order, field_of(z)), change = new_copy(job, z);
  lu_solve(job, RIGHT, PLAIN, lu, inverse);
  scale_matrix(0.5 / c, z);
  for (Index i = 0; i < 2; i++)
    for (Index j = 0; j < 2; j++)
      add_scaled(job, i == j ? -c / 2 : c / 2, quadrant(inverse, 1 - i, 1 - j),
                 block(z, i * n, j * n, n, n));
  make_hermitian(z);
  add_scaled(job, -1, z, change);
  double size = frobenius_norm(job, change) / frobenius_norm(job, z);
  release(job, start);
  return size;
}

// Roberts (1971) and Byers (1987). (sign(H) + I)[I; X] = 0 is solved by least squares.
Estimate sign_method(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  (void)options;
  Index n = p->a.rows;
  RiccatiProblem c = in_continuous_time(job, p);
  Matrix z = new_hamiltonian(job, standard_form(job, &c));
  swap_matrices(row_range(z, 0, n), row_range(z, n, n));
  scale_matrix(-1, row_range(z, n, n));

  Estimate estimate = {.x = column_range(z, 0, n)};
  for (double change = INFINITY; estimate.steps < MOST_SIGN_STEPS;) {
    double previous = change;
    change = take_sign_step(job, z, previous > 1e-2);
    estimate.steps++;
    if (!isfinite(change))
      fail(job, NO_CONVERGENCE, "the sign iteration overflowed; use the method 'qz'");
    if (change <= 4 * EPSILON || (previous < 1e-8 && change > 0.4 * previous) ||
        (previous < 1e-4 && change > previous))
      break;
    report_progress(job, estimate.steps / (estimate.steps + 4.0));
  }
  add_to_diagonal(c_real(1), quadrant(z, 0, 1));
  add_to_diagonal(c_real(-1), quadrant(z, 1, 0));
  qr_apply(job, LEFT, ADJOINT, qr_factor(job, column_range(z, n, n)), estimate.x);
  estimate.x = quadrant(z, 0, 0);
  solve_triangular(job, LEFT, UPPER, PLAIN, quadrant(z, 0, 1), estimate.x);
  scale_matrix(-1, estimate.x);
  divide_by_descriptor(job, c.e, estimate.x);
  return estimate;
}
