// The driver: scale, try the methods in turn, verify, refine, and explain a failure.
#include "equations/periodic/riccati_parts.h"

#include <string.h>

#include "equations/periodic/scaling.h"
#include "equations/riccati/audit.h"

// Estimated errors. The first is multiplied by √period: the estimate lets the rounding errors of
// the steps add up, but they partly cancel.
#define WORTH_REFINING 2e-14
#define WORTH_ANOTHER_TRY 1e-10

#define LARGEST_RESIDUAL 1e-6 // of anything that is called a solution
#define NEAR_CIRCLE 1e-6      // how far rounding may move a double multiplier off the circle

// The margins of stability that rounding errors in Q may give a chain of multipliers on the circle:
// any chain, and one that is so long that Newton's method has had to correct X.
#define SLOW 0.02
#define SLOW_IF_REFINED 0.25

// Relative sizes of couplings: those that rounding leaves of a zero, and those that it may.
#define NEGLIGIBLE (32 * EPSILON)
#define DOUBTFUL 1e-11

enum { MOST_ROUNDS = 6 };

// Q_k counts as the output matrix diag(Q_k)^½.
static PeriodicScaling equilibrate_problem(Job *job, PeriodicRiccati p) {
  PeriodicSystem s = p.system;
  s.c = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++) {
    s.c[k] = new_uninitialized(job, 1, states_at(s, k), REAL);
    for (Index i = 0; i < states_at(s, k); i++) AT(s.c[k], 0, i) = sqrt(fabs(AT(p.q[k], i, i)));
  }
  PeriodicScaling d = equilibrate_system(job, s);
  for (Index k = 0; k < s.period; k++) {
    scale_lines(d.right[k], p.q[k], d.right[k]);
    if (p.s) scale_lines(d.right[k], p.s[k], NULL);
  }
  return d;
}

// With g = b²/r, the scalar equation has x near q if qg is large. If it is small, x lies between q
// and 1/g, and at √(q/g) if |a| = 1.
static double guess_size(Job *job, PeriodicRiccati p) {
  double q = largest_norm(job, p.q, p.system.period), price = INFINITY; // 1/g
  for (Index k = 0; k < p.system.period; k++)
    for (Index j = 0; j < p.r[k].rows; j++) {
      double b = largest_entry(column(p.system.b[k], j));
      if (b > 0) price = smaller(price, fabs(AT(p.r[k], j, j)) / b / b);
    }
  if (price <= q || isinf(price)) return nearest_power_of_two(q);
  return nearest_power_of_two(q > 0 ? sqrt(q) * sqrt(price) : price);
}

static PreparedRiccati prepare(Job *job, PeriodicRiccati p) {
  PeriodicSystem s = p.system;
  PreparedRiccati prepared = {p, NULL, guess_size(job, p), narrowest_time(s)};
  if (s.e) prepared.e_factors = NEW(job, Lu, s.period);
  for (Index k = 0; s.e && k < s.period; k++)
    prepared.e_factors[k] = lu_factor(job, new_copy(job, s.e[k]));
  return prepared;
}

static PeriodicIterate new_iterate(Job *job, const PeriodicRiccati *p) {
  PeriodicSystem s = p->system;
  PeriodicIterate iterate = {.loops = new_sequence_copy(job, s.a, s.period),
                             .noise = NEW(job, double, s.period)};
  iterate.solution.x = new_sequence_copy(job, p->q, s.period);
  iterate.solution.gains = new_zero_gains(job, s);
  return iterate;
}

typedef struct {
  PeriodicMethod method;
  bool shifted;
} Strategy;

typedef struct {
  const PreparedRiccati *prepared;
  Refinement refine;
  Strategy strategy;
  PeriodicIterate iterate;
} Trial;

static double margin_of(const PeriodicRiccatiSolution *solution) {
  return 1 - spectral_radius(solution->multipliers);
}

// A small residual alone does not make a solution the stabilizing one.
static void verify_closed_loop(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate) {
  PeriodicSystem loop = {p->problem.system.period, iterate->loops, p->problem.system.e, NULL, NULL};
  if (!isfinite(iterate->solution.residual))
    fail(job, NO_CONVERGENCE, "X is beyond the range of double");
  iterate->solution.multipliers = find_multipliers(job, loop);
  if (!(margin_of(&iterate->solution) > 0))
    fail(job, NO_CONVERGENCE, "the closed loop keeps the multiplier %s",
         spell_multiplier(iterate->solution.multipliers.values[0]).text);
}

static void run_newton(Job *job, void *context) {
  Trial *trial = context;
  const PeriodicRiccati *p = &trial->prepared->problem;
  PeriodicIterate refined = new_iterate(job, p);
  for (Index k = 0; k < p->system.period; k++)
    copy_matrix(trial->iterate.solution.x[k], refined.solution.x[k]);
  refined.solution.multipliers = trial->iterate.solution.multipliers;
  evaluate_period(job, trial->prepared, &refined, GAINS_FROM_X);
  refine_periodic_solution(job, trial->prepared, &refined);
  verify_closed_loop(job, trial->prepared, &refined);
  if (refined.solution.error > larger(trial->iterate.solution.error, NOTABLE_ERROR))
    fail(job, NO_CONVERGENCE, "Newton's method did not converge");
  trial->iterate = refined;
}

// Where nothing costs and the system is stable, X = 0; a residual cannot judge an approximation to
// it.
static bool is_solved_by_zero(Job *job, const PeriodicRiccati *p) {
  Index period = p->system.period;
  return largest_entry(p->q[0]) == 0 && largest_norm(job, p->q, period) == 0 &&
         largest_norm(job, p->s, period) == 0 &&
         spectral_radius(find_multipliers(job, p->system)) < 1;
}

static void run_method(Job *job, Trial *trial) {
  const PreparedRiccati *p = trial->prepared;
  PeriodicMethod method = trial->strategy.method;
  Matrix *x = trial->iterate.solution.x;
  Index start = is_solved_by_zero(job, &p->problem) ? 0
                : method == PERIODIC_QZ             ? solve_by_periodic_qz(job, p, x)
                : method == PERIODIC_COLLAPSE
                    ? solve_by_collapsing(job, p, x)
                    : solve_by_periodic_doubling(job, p, trial->strategy.shifted ? p->size : 0, x);
  if (trial->refine == REFINE_NONE && method == PERIODIC_QZ)
    evaluate_period(job, p, &trial->iterate, GAINS_FROM_X);
  else
    complete_period(job, p, &trial->iterate, start, trial->refine == REFINE_NONE ? 1 : MOST_ROUNDS);
}

static void run_trial(Job *job, void *context) {
  Trial *trial = context;
  const PreparedRiccati *p = trial->prepared;
  PeriodicRiccatiSolution *solution = &trial->iterate.solution;
  Stage whole = job->stage;
  trial->iterate = new_iterate(job, &p->problem);
  enter_stage(job, whole, 0, 0.5);
  Mark start = mark(job);
  run_method(job, trial);
  release(job, start);
  enter_stage(job, whole, 0.5, 0.8);
  verify_closed_loop(job, p, &trial->iterate);
  solution->error = estimate_periodic_error(job, p, &trial->iterate);

  enter_stage(job, whole, 0.8, 1);
  bool near_circle = margin_of(solution) < NEAR_CIRCLE;
  bool doubtful =
      near_circle || !(solution->error <= WORTH_REFINING * sqrt((double)p->problem.system.period));
  if (trial->refine == REFINE_EXTENDED || (trial->refine == REFINE_AUTO && doubtful))
    if (attempt(job, run_newton, trial) != OK && near_circle)
      fail(job, NO_CONVERGENCE, "%s", job->message);
  if (!(solution->residual <= LARGEST_RESIDUAL))
    fail(job, NO_CONVERGENCE, "X has the relative residual %.1e", solution->residual);
  solution->method = trial->strategy.method;
  job->stage = whole;
}

static NO_RETURN void reject_multiplier_on_circle(Job *job, Scaled multiplier) {
  fail(job, NO_SOLUTION,
       "there is no stabilizing solution: the optimal closed loop would have the multiplier %s on "
       "the unit circle; definite Q and R would do",
       spell_multiplier(multiplier).text);
}

static void reject_singular_pairs(Job *job, Scaled critical) {
  if (scaled_is_indeterminate(critical))
    fail(job, NO_SOLUTION,
         "there is no unique gain, as the symplectic pairs are singular to working precision; a "
         "definite R would do");
}

// No method has given a solution, and the job has the failure of the last.
static NO_RETURN void explain_failure(Job *job, const PreparedRiccati *p, bool all_tried) {
  char cause[MESSAGE_CAPACITY];
  Status status = job->status;
  memcpy(cause, job->message, sizeof cause);
  reject_hidden_multipliers(job, &p->problem, 1e-8, DOUBTFUL);
  if (status == NO_SOLUTION) fail(job, NO_SOLUTION, "%s", cause);
  Scaled critical = critical_multiplier(job, p);
  reject_singular_pairs(job, critical);
  if (fabs(scaled_log2(critical)) < 100 * NEAR_CIRCLE) reject_multiplier_on_circle(job, critical);
  fail(job, NO_CONVERGENCE, "no stabilizing solution was found: %s; %s", cause,
       all_tried ? "the problem is too ill-conditioned" : "try the method 'auto'");
}

// Rounding errors can make a problem without a solution into one with a huge or a marginal one.
static void examine(Job *job, const PreparedRiccati *p, const PeriodicRiccatiSolution *solution) {
  PeriodicSystem s = p->problem.system;
  double margin = margin_of(solution), blur = 16 * circle_tolerance(s);
  if (has_doubtful_gain(job, p, solution)) {
    reject_singular_pairs(job, critical_multiplier(job, p));
    warn(job, "NEARLY_SINGULAR",
         "%s is singular to within the errors of the solution, so the gain may be one of many; a "
         "definite R would do",
         p->problem.of_filter ? "R + CPCᴴ" : "R + BᴴXB");
  }
  bool suspect = margin < (solution->refinements > 0 ? SLOW_IF_REFINED : SLOW) ||
                 solution->error > NOTABLE_ERROR ||
                 largest_norm(job, solution->x, s.period) > 1e20 * p->size;
  if (suspect) reject_hidden_multipliers(job, &p->problem, blur, NEGLIGIBLE);
  if (margin <= blur) reject_multiplier_on_circle(job, solution->multipliers.values[0]);
  if (margin < NEAR_CIRCLE)
    warn(job, "BOUNDARY_POLE",
         "the closed loop has the multiplier %s within %.1e of the unit circle; a problem that "
         "differs by rounding errors may have no stabilizing solution",
         spell_multiplier(solution->multipliers.values[0]).text, margin);
  Scaled unweighted;
  if (suspect && find_unweighted_multiplier(job, &p->problem, 1e-10, DOUBTFUL, &unweighted))
    warn(job, "BOUNDARY_POLE",
         "the multiplier %s lies on the unit circle, and Q all but misses it; a problem that "
         "differs by rounding errors may have no stabilizing solution",
         spell_multiplier(unweighted).text);
  warn_of_lost_digits(job, solution->error);
}

// Fastest first; but doubling divides by E, so with E it comes last.
static PeriodicRiccatiSolution try_methods(Job *job, const PreparedRiccati *p,
                                           PeriodicRiccatiOptions options) {
  static const Strategy strategies[] = {{PERIODIC_DOUBLING, false},
                                        {PERIODIC_DOUBLING, true},
                                        {PERIODIC_COLLAPSE, false},
                                        {PERIODIC_QZ, false}};
  PeriodicRiccatiSolution best = {.x = NULL};
  for (int i = 0; i < 4 && !(best.x && best.error <= WORTH_ANOTHER_TRY); i++) {
    Trial trial = {.prepared = p, .refine = options.refine};
    trial.strategy = strategies[(i + (p->e_factors ? 2 : 0)) % 4];
    if (options.method != PERIODIC_AUTO && options.method != trial.strategy.method) continue;
    if (attempt(job, run_trial, &trial) != OK) continue;
    if (!best.x || trial.iterate.solution.error < best.error) best = trial.iterate.solution;
  }
  if (!best.x) explain_failure(job, p, options.method == PERIODIC_AUTO);
  return best;
}

static bool has_wild_entry(const Matrix *sequence, Index period) {
  for (Index k = 0; sequence && k < period; k++)
    for (Index j = 0; j < sequence[k].cols; j++)
      for (Index i = 0; i < sequence[k].rows; i++) {
        double size = c_abs1(entry(sequence[k], i, j));
        if (size > 1e7 || (size < 1e-25 && size > 0)) return true;
      }
  return false;
}

// A copy of the problem if underflow, or a step that dwarfs the others, could hide an error from
// the residual of the whole period; else one without steps.
static PeriodicRiccati keep_if_wild(Job *job, PeriodicRiccati p) {
  Index period = p.system.period;
  const Matrix *sequences[] = {p.system.a, p.system.e, p.system.b, p.q, p.r, p.s};
  for (int i = 0; i < 6; i++)
    if (has_wild_entry(sequences[i], period))
      return (PeriodicRiccati){new_system_copy(job, p.system), new_sequence_copy(job, p.q, period),
                               new_sequence_copy(job, p.r, period),
                               new_sequence_copy(job, p.s, period), p.of_filter};
  return (PeriodicRiccati){0};
}

static void audit_steps(Job *job, PeriodicRiccati p, PeriodicRiccatiSolution *solution) {
  PeriodicSystem s = p.system;
  for (Index k = 0; k < s.period; k++) {
    RiccatiProblem step = {DISCRETE, s.a[k], s.b[k], p.q[k], p.r[k], .is_filter = p.of_filter};
    if (p.s) step.s = p.s[k];
    if (s.e) step.e = s.e[step_before(s, k)];
    BackwardErrors errors =
        audit_step(job, &step, solution->x[k], solution->x[step_after(s, k)], solution->gains[k]);
    double error = smaller(larger(errors.equation, errors.gain), 1);
    if (error > NOTABLE_ERROR) solution->residual = larger(solution->residual, error);
    checkpoint(job);
  }
}

PeriodicRiccatiSolution solve_periodic_riccati(Job *job, PeriodicRiccati problem,
                                               PeriodicRiccatiOptions options) {
  PeriodicSystem s = problem.system;
  for (Index k = 0; k < s.period; k++) {
    make_hermitian(problem.q[k]);
    make_hermitian(problem.r[k]);
  }
  PeriodicRiccati given = keep_if_wild(job, problem);
  PeriodicScaling d =
      options.unbalanced ? new_unit_scaling(job, s) : equilibrate_problem(job, problem);
  PreparedRiccati prepared = prepare(job, problem);
  PeriodicRiccatiSolution solution = try_methods(job, &prepared, options);
  examine(job, &prepared, &solution);
  for (Index k = 0; k < s.period; k++) {
    scale_lines(d.left[step_before(s, k)], solution.x[k], d.left[step_before(s, k)]);
    unscale_lines(NULL, solution.gains[k], d.right[k]);
  }
  audit_steps(job, given, &solution);
  return solution;
}
