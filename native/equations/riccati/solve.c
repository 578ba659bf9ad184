// The driver: it balances the equation, has it solved, and says what is wrong with the solution.
#include "dense/hermitian_eigen.h"
#include "equations/riccati/audit.h"
#include "equations/riccati/diagnosis.h"
#include "equations/riccati/forms.h"
#include "equations/riccati/search.h"
#include "equations/wording.h"

// Rounding alone leaves smaller errors than this.
#define FLAW 1e-12

typedef struct {
  RiccatiProblem problem;
  RiccatiOptions options;
  Matrix guess;
  Equation eq;
  RiccatiSolution solution;
  bool own_gain;     // as in a Candidate
  double gain_error; // what underflow has done to K
} Solve;

static void warn_of_caveats(Job *job, const Solve *solve) {
  const RiccatiSolution *solution = &solve->solution;
  TimeDomain domain = solve->problem.domain;
  if (solution->on_boundary) {
    Complex nearest = solution->poles[0];
    for (Index i = 1; i < solve->eq.states; i++)
      if (fabs(stability_margin(domain, solution->poles[i])) <
          fabs(stability_margin(domain, nearest)))
        nearest = solution->poles[i];
    warn(job, "BOUNDARY_POLE",
         "the pole %s cannot be told from the %s: the closed loop is at best marginally stable, "
         "and X depends on the data like a square root",
         spell_eigenvalue(nearest, 0).text, boundary_name(domain));
  } else if (solution->condition * EPSILON > NOTABLE_ERROR) {
    warn(job, "ILL_CONDITIONED",
         "the equation has a condition number of about %.0e: X can change by that many times a "
         "relative change in the data",
         solution->condition);
  }
  warn_of_lost_digits(job, solution->error);
  if (solve->gain_error > NOTABLE_ERROR)
    warn(job, "DIGITS_LOST",
         "underflow has left K with a relative error of at least %.1e; scale the inputs or the "
         "states",
         solve->gain_error);
  warn_of_residual(job, solution->residual);
  if (solve->own_gain)
    warn(job, "UNREFINED_GAIN",
         "X is too ill-conditioned to give K, so K is that of G-SDA: its poles are checked, but "
         "not that it is optimal");
}

// Underflow may have spoilt X or K where the balanced residual does not show it.
static void audit(Job *job, Solve *solve) {
  RiccatiSolution *s = &solve->solution;
  const double tiny = 1e-200;
  if (solve->eq.balanced && !solve->eq.extreme && largest_entry(s->x) > tiny &&
      (!is_present(s->k) || largest_entry(s->k) > tiny))
    return;
  BackwardErrors errors = audit_solution(job, &solve->problem, s->x, s->k);
  if (errors.equation > FLAW) s->residual = larger(s->residual, smaller(errors.equation, 1));
  solve->gain_error = smaller(errors.gain, 1);
}

static void solve_equation(Job *job, void *context) {
  Solve *solve = context;
  const Equation *eq = &solve->eq;
  RiccatiOptions options = solve->options;
  Matrix guess = solve->guess;
  Index n = eq->states;
  refuse_singular_data(job, eq, EPSILON * EPSILON);
  options.shift /= eq->time_unit;
  if (options.poles) {
    Complex *poles = NEW(job, Complex, n);
    for (Index i = 0; i < n; i++) poles[i] = c_scale(1 / eq->time_unit, options.poles[i]);
    options.poles = poles;
  }
  if (is_present(guess)) {
    const double *inverse_left = new_reciprocals(job, eq->left, n);
    guess = new_scaled(job, inverse_left, guess, inverse_left, field_of(eq->plant));
  }

  Candidate best = search_for_solution(job, eq, &options, guess);
  RiccatiSolution solution = best.solution;
  bool is_zero = largest_entry(solution.x) == 0;
  undo_balancing(eq, &solution);
  double largest = largest_entry(solution.x);
  if (!is_zero) solution.error = larger(solution.error, error_of_underflow(largest));
  if (!isfinite(largest + largest_entry(solution.k)))
    fail(job, NO_SOLUTION, "X or K overflows; scale the cost or the states");
  solve->solution = solution;
  solve->own_gain = best.own_gain;
  if (!best.own_gain) audit(job, solve);
}

static bool is_flawless(const Solve *solve) {
  const RiccatiSolution *s = &solve->solution;
  return !s->on_boundary && !solve->own_gain && s->condition * EPSILON <= NOTABLE_ERROR &&
         s->error <= FLAW && s->residual <= FLAW && solve->gain_error <= FLAW;
}

// An extreme balancing, which an entry that hardly matters can bring about, may do more harm than
// good. Its outcome stands unless the equation as given has a solution without a flaw.
static void solve_either_way(Job *job, Solve *solve) {
  Solve as_given = *solve;
  Status status = attempt(job, solve_equation, solve);
  if (status == OK && is_flawless(solve)) return;
  Failure failure = latest_failure(job);
  as_given.eq = new_equation(job, solve->problem, false);
  if (attempt(job, solve_equation, &as_given) == OK && is_flawless(&as_given))
    *solve = as_given;
  else if (status != OK)
    fail(job, failure.status, "%s", failure.message);
}

static RiccatiSolution solve_from(Job *job, RiccatiProblem problem, RiccatiOptions options,
                                  Matrix guess) {
  if (!wants_stability(&options) && options.method != RICCATI_AUTO &&
      options.method != RICCATI_SCHUR && options.method != RICCATI_QZ)
    fail(job, INVALID_INPUT,
         "only the methods 'schur' and 'qz' find other solutions than the stabilizing one");
  bool balanced = !options.unbalanced && options.method != RICCATI_MODIFIED_DOUBLING;
  Solve solve = {.problem = problem,
                 .options = options,
                 .guess = guess,
                 .eq = new_equation(job, problem, balanced)};
  const Equation *eq = &solve.eq;
  if (eq->states == 0)
    return (RiccatiSolution){
        .x = eq->problem.a,
        .k = has_inputs(&problem) ? new_matrix(job, eq->inputs, 0, field_of(eq->plant))
                                  : no_matrix(),
        .condition = 1,
        .method = options.method == RICCATI_AUTO ? RICCATI_DOUBLING : options.method};
  if (eq->extreme)
    solve_either_way(job, &solve);
  else
    solve_equation(job, &solve);
  warn_of_caveats(job, &solve);
  return solve.solution;
}

typedef struct {
  RiccatiProblem problem;
  RiccatiOptions options;
  Matrix y; // the guess that doubling has left, if any, and then the solution
} DualSearch;

// The discrete equation takes its quadratic term as BR⁻¹Bᴴ, so H = VΛVᴴ becomes B = V|Λ|^½, R =
// sign Λ.
static void solve_dual(Job *job, void *context) {
  DualSearch *search = context;
  RiccatiProblem primal = new_equation(job, search->problem, false).problem;
  RiccatiMap form = eliminate_inputs(job, &primal);
  RiccatiProblem dual = {
      .domain = primal.domain, .a = new_op(job, ADJOINT, form.a), .q = form.g, .is_filter = true};
  if (is_present(primal.e)) dual.e = new_op(job, ADJOINT, primal.e);
  if (primal.domain == CONTINUOUS) {
    dual.g = form.h;
  } else {
    StateScaling s = balance_state(job, form.h, form.h, no_matrix(), no_matrix());
    for (Index i = 0; i < form.h.rows; i++)
      s.left[i] = nearest_power_of_two(sqrt(s.left[i] * s.right[i]));
    scale_lines(s.left, form.h, s.left);
    HermitianEigen eigen = hermitian_eigen(job, form.h, true);
    dual.b = eigen.vectors;
    dual.r = new_identity(job, dual.b.cols, REAL);
    for (Index j = 0; j < dual.b.cols; j++) {
      scale_matrix(sqrt(fabs(eigen.values[j])), column(dual.b, j));
      if (eigen.values[j] < 0) AT(dual.r, j, j) = -1;
    }
    scale_lines(new_reciprocals(job, s.left, dual.b.rows), dual.b, NULL);
  }
  search->y =
      solve_from(job, dual, (RiccatiOptions){.refine = search->options.refine}, search->y).x;
}

RiccatiSolution solve_riccati(Job *job, RiccatiProblem problem, RiccatiOptions options) {
  RiccatiSolution solution = solve_from(job, problem, options, no_matrix());
  if (!options.with_dual) return solution;
  DualSearch search = {problem, options, solution.dual};
  if (attempt(job, solve_dual, &search) != OK)
    fail(job, NO_SOLUTION,
         "the dual equation, a filter whose sensors are Q, fails, so leave out the option dual: %s",
         job->message);
  solution.dual = search.y;
  return solution;
}
