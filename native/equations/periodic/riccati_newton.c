// Newton's method (Hewer, 1971): each correction solves the periodic Lyapunov equation
// Ã_kᴴΔ_{k+1}Ã_k − E_{k−1}ᴴΔ_kE_{k−1} + residual_k = 0 of the closed loop.
#include "equations/periodic/riccati_parts.h"

#include "equations/periodic/lyapunov.h"
#include "equations/periodic/scaling.h"
#include "kernels/doubled.h"
#include "kernels/gemm.h"

// Towards a multiplier on the unit circle the steps only halve.
enum { MOST_STEPS = 64 };

// After a step this small beside the margin of stability, the closed loop is as good as unchanged.
#define SMALL_STEP 1e-9

// Equation k in Joseph's form, where the rounding errors of K do not count, and in `slope` what
// those errors leave of the gain's equation: BᴴX(A − BK) − RK + Sᴴ.
static void find_residuals(Job *job, const PeriodicRiccati *p, const PeriodicIterate *iterate,
                           Index k, Matrix residual, Matrix slope) {
  PeriodicSystem s = p->system;
  const Matrix *x = iterate->solution.x;
  Mark start = mark(job);
  Doubled b = as_doubled(s.b[k]), gain = as_doubled(iterate->solution.gains[k]);
  Doubled loop = new_doubled(job, s.a[k].rows, s.a[k].cols, system_field(s));
  add_doubled(1, as_doubled(s.a[k]), loop);
  add_doubled_product(job, -1, PLAIN, b, gain, loop);
  Doubled x_loop = new_doubled_product(job, PLAIN, as_doubled(x[step_after(s, k)]), loop);
  Doubled price = new_doubled_product(job, PLAIN, as_doubled(p->r[k]), gain); // RK − Sᴴ
  if (p->s) add_doubled(-1, as_doubled(new_op(job, ADJOINT, p->s[k])), price);

  Doubled sum = new_doubled_product(job, ADJOINT, loop, x_loop);
  add_doubled(1, as_doubled(p->q[k]), sum);
  add_doubled_product(job, 1, ADJOINT, gain, price, sum);
  if (p->s) add_doubled_product(job, -1, PLAIN, as_doubled(p->s[k]), gain, sum);
  if (s.e) {
    Doubled e = as_doubled(s.e[step_before(s, k)]);
    add_doubled_product(job, -1, ADJOINT, e, new_doubled_product(job, PLAIN, as_doubled(x[k]), e),
                        sum);
  } else {
    add_doubled(-1, as_doubled(x[k]), sum);
  }
  copy_matrix(sum.high, residual);
  sum = new_doubled_product(job, ADJOINT, b, x_loop);
  add_doubled(-1, price, sum);
  copy_matrix(sum.high, slope);
  release(job, start);
}

// The dual of the closed loop, whose equation for the transposes of Δ runs forward in time.
typedef struct {
  PeriodicScaling scaling;
  CoreSchur form;
} Linearization;

static Linearization linearize(Job *job, const PreparedRiccati *p, const PeriodicIterate *iterate) {
  PeriodicSystem s = p->problem.system;
  PeriodicSystem dual =
      new_dual_system(job, (PeriodicSystem){s.period, iterate->loops, s.e, NULL, NULL});
  PeriodicScaling scaling = equilibrate_system(job, dual);
  return (Linearization){scaling, new_padded_schur(job, dual)};
}

// Overwrites the residuals by the corrections.
static void solve_linearized(Job *job, PeriodicSystem s, const Linearization *linear,
                             Matrix *steps) {
  Matrix *dual = reversed_sequence(job, steps, s.period, BY_STEP);
  for (Index j = 0; j < s.period; j++) {
    conjugate_matrix(dual[j]);
    scale_lines(linear->scaling.left[j], dual[j], linear->scaling.left[j]);
  }
  solve_periodic_sylvester(job, &linear->form, &linear->form, dual);
  for (Index j = 0; j < s.period; j++) {
    const double *unit = linear->scaling.right[step_after(s, j)];
    scale_lines(unit, dual[j], unit);
    conjugate_matrix(dual[j]);
    make_hermitian(dual[j]);
  }
}

// Corrects X, and returns the relative size of the correction. K becomes the gain of X + Δ before
// that sum is rounded: where BᴴXB cancels, the gain of the rounded X has far fewer correct digits.
static double take_step(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate,
                        const Linearization *linear) {
  PeriodicSystem s = p->problem.system;
  Matrix *x = iterate->solution.x;
  Mark start = mark(job);
  Matrix *steps = new_sequence_copy(job, x, s.period), *slopes = new_zero_gains(job, s);
  for (Index k = 0; k < s.period; k++) {
    find_residuals(job, &p->problem, iterate, k, steps[k], slopes[k]);
    checkpoint(job);
  }
  solve_linearized(job, s, linear, steps);
  for (Index k = 0; k < s.period; k++) {
    Index next = step_after(s, k);
    Mark scratch = mark(job);
    add_scaled(job, 1, steps[next], x[next]);
    gemm(job, 1, ADJOINT, new_product(job, PLAIN, steps[next], PLAIN, s.b[k]), PLAIN,
         iterate->loops[k], 1, slopes[k]);
    solve_for_gain(job, &p->problem, k, x[next], slopes[k]);
    add_scaled(job, 1, slopes[k], iterate->solution.gains[k]);
    release(job, scratch);
  }
  double size = largest_norm(job, steps, s.period);
  release(job, start);
  return size == 0 ? 0 : size / solution_scale(job, p, x);
}

void refine_periodic_solution(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate) {
  Mark start = mark(job);
  Linearization linear = linearize(job, p, iterate);
  double previous = INFINITY, margin = 1 - spectral_radius(iterate->solution.multipliers);
  for (int step = 1; step <= MOST_STEPS; step++) {
    double size = take_step(job, p, iterate, &linear);
    if (!isfinite(size)) fail(job, NO_CONVERGENCE, "Newton's method broke down");
    evaluate_period(job, p, iterate, GAINS_AS_THEY_ARE);
    iterate->solution.refinements = step;
    // If the steps go on shrinking as the last one did, the next is the error that is left.
    double next = step == 1 ? size : size * smaller(1, size / previous);
    iterate->solution.error = larger(next, EPSILON / 2);
    if (next <= EPSILON || (size >= previous && (size < 1e-6 || step > 8))) break;
    previous = size;
    if (size <= SMALL_STEP * margin) continue;
    release(job, start);
    linear = linearize(job, p, iterate);
  }
  release(job, start);
}
