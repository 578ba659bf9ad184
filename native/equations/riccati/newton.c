// The residuals are in doubled precision, so a step is not rounding noise: it measures the error of
// the X before it, also where the equation is ill-conditioned.
#include "equations/riccati/newton.h"

#include "kernels/gemm.h"

// With a pole on the boundary each step only halves the error.
enum { MOST_STEPS = 80, MOST_SETBACKS = 2 };

typedef struct {
  Matrix n, gain_change;
  double length;    // ‖N‖
  double size;      // ‖N‖/‖X‖, before or after balancing, whichever is larger
  double gain_size; // likewise for K
  double quadratic; // a bound on the term δKᴴWδK that the step neglects, over ‖N‖
} Step;

static double ratio_of(double part, double whole) { return part == 0 ? 0 : part / whole; }

// An X that vanishes because the cost cancels has no digits to lose, and is measured by the cost.
static double relative_size(Job *job, const Equation *eq, const Iterate *it, Step step) {
  double norm = frobenius_norm(job, it->x.high), least = 1e-10 * it->natural_size;
  if (norm < least) return step.length / least;
  return larger(ratio_of(scaled_norm(job, eq->left, step.n, eq->left),
                         scaled_norm(job, eq->left, it->x.high, eq->left)),
                ratio_of(step.length, norm));
}

// X += N. If next to nothing is left, X = 0, which the steps would only approach, is the better
// guess.
static void take_step(Job *job, Iterate *it, Step step) {
  add_doubled(1, as_doubled(step.n), it->x);
  if (frobenius_norm(job, it->x.high) > 1e-4 * step.length) return;
  set_zero(it->x.high);
  set_zero(it->x.low);
}

static Step find_step(Job *job, const Equation *eq, const Iterate *it, Linearization *how) {
  Step step = {.n = new_copy(job, it->residual)};
  solve_linearized(job, eq, it, how, step.n);
  step.gain_change = new_gain_change(job, eq, it, step.n);
  step.length = frobenius_norm(job, step.n);
  step.size = relative_size(job, eq, it, step);
  double change = frobenius_norm(job, step.gain_change);
  step.gain_size = ratio_of(change, frobenius_norm(job, it->k));
  step.quadratic = is_present(it->weight)
                       ? change * ratio_of(change * frobenius_norm(job, it->weight), step.length)
                       : change;
  return step;
}

// The relative error that is left after the step: a prediction, where the steps so far allow one.
static double error_after(Step step, double previous_length, const Linearization *how,
                          Refinement refine) {
  double contraction = smaller(step.length / previous_length, 1);
  if (refine == REFINE_EXTENDED) return 8 * step.size;
  if (how->in_schur_form)
    return step.size * (previous_length < INFINITY ? larger(2 * contraction, 1.0 / 32) : 1);
  double predicted = how->accuracy + how->inverse_norm * step.quadratic;
  return step.size *
         (previous_length < INFINITY ? smaller(predicted, larger(contraction, 1e-3)) : predicted);
}

// True if the step is so small that K and the residual follow it to first order.
static bool is_linear(Step step) {
  return step.size <= 1e-28 || (step.size <= 1e-6 && step.gain_size <= 1e-9);
}

// Rounds X + N, for a small N that may be absent, and updates K and the residual to first order.
static void finish(Job *job, const Equation *eq, Iterate *it, Step last, double error,
                   Candidate *candidate) {
  Matrix moved = new_matrix(job, eq->states, eq->states, field_of(it->residual));
  if (is_present(last.n)) {
    add_doubled(1, as_doubled(last.n), it->x);
    copy_matrix(last.n, moved);
  }
  add_scaled(job, -1, it->x.low, moved);
  add_linearized(job, eq, it, moved, it->residual);
  if (is_present(last.n)) {
    add_scaled(job, 1, last.gain_change, it->k);
    close_loop(job, eq, it->k, it->closed_loop);
  }
  candidate->solution.error = larger(larger(error, it->gain_error), EPSILON / 2);
  double norm = scaled_norm(job, eq->inverse_right, it->residual, eq->inverse_right);
  candidate->balanced_residual = ratio_of(frobenius_norm(job, it->residual), it->balanced_terms);
  candidate->solution.residual =
      isfinite(it->terms) ? ratio_of(norm, larger(norm, it->terms)) : candidate->balanced_residual;
}

static void evaluate_or_fail(Job *job, const Equation *eq, Iterate *it) {
  if (!evaluate_iterate(job, eq, it))
    fail(job, NO_CONVERGENCE, "the method gave an X that overflows, or makes R + BᴴXB singular");
}

// The iterate whose step was the shortest, for when the steps stop shrinking.
typedef struct {
  Doubled x; // its low part is allocated late, since most solves end before they need it
  double length, error;
  int steps;
} Best;

static void remember(Best *best, const Iterate *it, Step step, int steps) {
  if (step.length < best->length) {
    best->length = step.length;
    best->error = smaller(2 * step.size, 1);
    best->steps = steps;
    copy_matrix(it->x.high, best->x.high);
    if (is_present(best->x.low)) copy_matrix(it->x.low, best->x.low);
  } else if (steps == best->steps + 1) { // the steps are noise, of which the least is luck
    best->error = larger(best->error, smaller(step.size, 1));
  }
}

static void recall(Job *job, const Equation *eq, const Best *best, Iterate *it) {
  copy_matrix(best->x.high, it->x.high);
  set_zero(it->x.low);
  copy_matrix(best->x.low, it->x.low);
  evaluate_or_fail(job, eq, it);
}

void refine_iterate(Job *job, const Equation *eq, const RiccatiOptions *options, Iterate *it,
                    Linearization *how, Candidate *candidate) {
  bool moving = options->refine != REFINE_NONE && !it->fixed_gain;
  Best best = {as_doubled(candidate->solution.x), INFINITY, 1, 0};
  double previous = INFINITY;
  int setbacks = 0, steps = 0;
  evaluate_or_fail(job, eq, it);
  while (true) {
    Mark start = mark(job);
    Step step = find_step(job, eq, it, how);
    // From an unstable loop, Newton's method leads to some other solution.
    if (wants_stability(options) && how->margin < -NEAR_BOUNDARY) break;
    double error = error_after(step, previous, how, options->refine);
    if (moving && error <= EPSILON && is_linear(step)) {
      candidate->solution.refinements = steps + 1;
      finish(job, eq, it, step, error, candidate);
      return;
    }
    remember(&best, it, step, steps);
    if (!how->in_schur_form && step.length > 0.7 * previous)
      how->in_schur_form = true;
    else if (step.length > 0.9 * previous)
      setbacks++;
    if (!moving || !isfinite(step.length) || setbacks > MOST_SETBACKS || steps == MOST_STEPS) break;
    previous = step.length;
    take_step(job, it, step);
    release(job, start);
    steps++;
    report_progress(job, steps / (steps + 2.0));
    if (!evaluate_iterate(job, eq, it)) break;
    if (steps == 1) best.x.low = new_matrix(job, eq->states, eq->states, field_of(it->residual));
  }
  if (best.steps < steps) recall(job, eq, &best, it);
  candidate->solution.refinements = best.steps;
  finish(job, eq, it, (Step){0}, best.error, candidate);
}
