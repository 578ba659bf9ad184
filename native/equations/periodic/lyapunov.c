// What surrounds the substitution: scaling, the test of uniqueness, and refinement.
#include "equations/periodic/lyapunov.h"

#include "equations/periodic/scaling.h"
#include "equations/wording.h"
#include "kernels/gemm.h"

enum { MOST_REFINEMENTS = 3 };

// Beyond this ratio of the terms to C, cancellation is worth a step that measures the error.
#define SUSPECT_GROWTH 1e4

typedef struct {
  PeriodicSystem first, second;
  CoreSchur first_form, second_form;
  Matrix *c;
  bool hermitian; // a Lyapunov equation: the two systems are one
} Equation;

// |λμ̄ − 1|, and 0 if the product has no value.
static double resonance_gap(Scaled lambda, Scaled mu) {
  if (scaled_is_infinite(lambda)) return scaled_is_zero(mu) ? 0 : INFINITY;
  if (scaled_is_infinite(mu)) return scaled_is_zero(lambda) ? 0 : INFINITY;
  mu.mantissa = c_conj(mu.mantissa);
  return c_abs(c_sub(scaled_value(scaled_mul(lambda, mu)), c_real(1)));
}

// Returns the least gap.
static double require_unique_solution(Job *job, const Equation *q) {
  double tolerance = circle_tolerance(q->first) + circle_tolerance(q->second), least = INFINITY;
  for (Index i = 0; i < q->first_form.core.order; i++)
    for (Index j = 0; j < q->second_form.core.order; j++) {
      Scaled lambda = q->first_form.multipliers[i], mu = q->second_form.multipliers[j];
      if (scaled_is_indeterminate(lambda))
        fail(job, SINGULAR_PENCIL, "the pairs (E, A) are singular: a multiplier is 0/0");
      least = smaller(least, resonance_gap(lambda, mu));
      if (least > tolerance) continue;
      if (q->hermitian)
        fail(job, NO_SOLUTION,
             "there is no unique solution: A has the multipliers λ = %s and μ = %s, and λ·conj(μ) "
             "must not be 1; a stable system would do",
             spell_multiplier(lambda).text, spell_multiplier(mu).text);
      fail(job, NO_SOLUTION,
           "there is no unique solution: the multiplier %s cancels in the equation, as A and B "
           "both lead to it",
           spell_multiplier(lambda).text);
    }
  return least;
}

// LXRᴴ, where an absent L or R is the identity.
static Matrix two_sided(Job *job, const Matrix *l, Matrix x, const Matrix *r, Index k) {
  if (l) x = new_product(job, PLAIN, l[k], PLAIN, x);
  return r ? new_product(job, PLAIN, x, ADJOINT, r[k]) : x;
}

typedef struct {
  double defect, terms, constant;
} Norms;

// Writes the left sides. Item k of `later` is X_{k+1}.
static Norms evaluate(Job *job, const Equation *q, const Matrix *later, Matrix *defects) {
  Norms norms = {0, 0, 0};
  for (Index k = 0; k < q->first.period; k++) {
    Mark start = mark(job);
    Matrix now = two_sided(job, q->first.a, later[step_before(q->first, k)], q->second.a, k);
    Matrix next = two_sided(job, q->first.e, later[k], q->second.e, k);
    copy_matrix(q->c[k], defects[k]);
    add_scaled(job, 1, now, defects[k]);
    add_scaled(job, -1, next, defects[k]);
    double constant = frobenius_norm(job, q->c[k]);
    norms.defect = hypot(norms.defect, frobenius_norm(job, defects[k]));
    norms.terms =
        hypot(norms.terms, frobenius_norm(job, now) + frobenius_norm(job, next) + constant);
    norms.constant = hypot(norms.constant, constant);
    release(job, start);
  }
  return norms;
}

static void solve(Job *job, const Equation *q, Matrix *c) {
  solve_periodic_sylvester(job, &q->first_form, &q->second_form, c);
  for (Index k = 0; q->hermitian && k < q->first.period; k++) make_hermitian(c[k]);
}

static PeriodicSolution solve_and_refine(Job *job, const Equation *q) {
  Index period = q->first.period;
  Matrix *later = new_sequence_copy(job, q->c, period);
  Matrix *defects = new_sequence_copy(job, q->c, period);
  solve(job, q, later);
  Norms norms = evaluate(job, q, later, defects);
  if (!isfinite(norms.terms))
    fail(job, NO_SOLUTION, "the solution is beyond the range of double; scale the data");

  double error = 0;
  for (int step = 0; step < MOST_REFINEMENTS; step++) {
    bool suspect = step == 0 && norms.terms > SUSPECT_GROWTH * norms.constant;
    if (norms.defect <= 2 * EPSILON * norms.terms && !suspect) break;
    solve(job, q, defects);
    error = largest_norm(job, defects, period) / largest_norm(job, later, period);
    for (Index k = 0; k < period; k++) add_scaled(job, 1, defects[k], later[k]);
    double before = norms.defect;
    norms = evaluate(job, q, later, defects);
    if (norms.defect > before / 4) break;
  }
  warn_of_lost_digits(job, error);

  PeriodicSolution solution = {NEW(job, Matrix, period),
                               norms.defect == 0 ? 0 : norms.defect / norms.terms};
  for (Index k = 0; k < period; k++) solution.x[k] = later[step_before(q->first, k)];
  return solution;
}

static PeriodicSolution solve_scaled(Job *job, Equation q) {
  Stage whole = job->stage;
  PeriodicScaling rows = equilibrate_system(job, q.first);
  PeriodicScaling cols = q.hermitian ? rows : equilibrate_system(job, q.second);
  for (Index k = 0; k < q.first.period; k++) scale_lines(rows.left[k], q.c[k], cols.left[k]);
  enter_stage(job, whole, 0, q.hermitian ? 0.7 : 0.35);
  q.first_form = new_padded_schur(job, q.first);
  enter_stage(job, whole, 0.35, 0.7);
  q.second_form = q.hermitian ? q.first_form : new_padded_schur(job, q.second);
  job->stage = whole;
  double gap = require_unique_solution(job, &q);

  PeriodicSolution solution = solve_and_refine(job, &q);
  warn_of_lost_digits(job, EPSILON / gap);
  for (Index k = 0; k < q.first.period; k++)
    scale_lines(rows.right[k], solution.x[k], cols.right[k]);
  return solution;
}

PeriodicSolution periodic_sylvester(Job *job, PeriodicSystem first, PeriodicSystem second,
                                    Matrix *c) {
  return solve_scaled(job, (Equation){.first = first, .second = second, .c = c});
}

PeriodicSolution periodic_lyapunov(Job *job, PeriodicSystem s, Matrix *q) {
  for (Index k = 0; k < s.period; k++) make_hermitian(q[k]);
  return solve_scaled(job, (Equation){.first = s, .second = s, .c = q, .hermitian = true});
}
