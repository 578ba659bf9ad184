// What leaves a periodic Riccati equation without a stabilizing solution or a unique gain.
#include "equations/periodic/riccati_parts.h"

#include "dense/division.h"
#include "dense/joined.h"
#include "dense/scaling.h"
#include "equations/periodic/staircase.h"
#include "kernels/gemm.h"

#define CLUSTER 1e-4      // multipliers this near to each other may be one multiple one
#define BLUR 1e-9         // what rounding may add to a coefficient of a longer chain's polynomial
#define LEAST_NOISE 1e-13 // the relative error that X is taken to have at least

enum { CLUSTER_SIZES = 4 }; // each ten times as wide as the last

bool has_free_input(Job *job, const PeriodicRiccati *p) {
  for (Index k = 0; k < p->system.period; k++)
    if (p->r[k].rows > 0 && !(reciprocal_condition(job, p->r[k]) > 16 * EPSILON)) return true;
  return false;
}

// About the least singular value of R_k + B_kᴴXB_k, with each input in the unit that makes its
// terms 1 if X has the given size.
static double least_weight(Job *job, const PeriodicRiccati *p, Index k, Matrix x, double size) {
  Mark start = mark(job);
  Matrix b = p->system.b[k], weight = new_copy(job, p->r[k]);
  double *units = NEW(job, double, b.cols);
  for (Index j = 0; j < b.cols; j++)
    units[j] =
        1 / hypot(sqrt(fabs(AT(weight, j, j))), sqrt(size) * frobenius_norm(job, column(b, j)));
  gemm(job, 1, ADJOINT, b, PLAIN, new_product(job, PLAIN, x, PLAIN, b), 1, weight);
  for (Index j = 0; j < b.cols; j++)
    if (isinf(units[j])) units[j] = 1;
  scale_lines(units, weight, units);
  double least = reciprocal_condition(job, weight) * frobenius_norm(job, weight);
  release(job, start);
  return least;
}

bool has_doubtful_gain(Job *job, const PreparedRiccati *p,
                       const PeriodicRiccatiSolution *solution) {
  PeriodicSystem s = p->problem.system;
  if (!has_free_input(job, &p->problem)) return false;
  double size = solution_scale(job, p, solution->x), noise = larger(solution->error, LEAST_NOISE);
  for (Index k = 0; k < s.period; k++)
    if (s.b[k].cols > 0 &&
        !(least_weight(job, &p->problem, k, solution->x[step_after(s, k)], size) > noise))
      return true;
  return false;
}

// Rounding scatters a multiplier of multiplicity m over a regular polygon whose radius is the m-th
// root of the error. That keeps their mean, and for m > 2 a zero sum of squares about it.
static bool is_scattered_from_circle(Multipliers m, Index i, double radius, double margin) {
  Complex sum = c_real(0), squares = c_real(0);
  double logarithms = 0, count = 0, width = 0;
  for (Index j = 0; j < m.count; j++) {
    Complex offset = c_sub(scaled_value(m.values[j]), scaled_value(m.values[i]));
    if (!(c_abs(offset) <= radius)) continue;
    sum = c_add(sum, offset);
    squares = c_add(squares, c_mul(offset, offset));
    logarithms += scaled_log2(m.values[j]);
    width = larger(width, c_abs(offset));
    count++;
  }
  if (count < 2 || !(fabs(logarithms / count) <= 16 * margin)) return false;
  double moment = c_abs(c_sub(squares, c_scale(1 / count, c_mul(sum, sum))));
  return width <= CLUSTER || (moment <= BLUR && pow(width / 2, count) <= BLUR);
}

static bool find_on_circle(Multipliers m, double margin, Scaled *multiplier) {
  for (Index i = 0; i < m.count; i++) {
    *multiplier = m.values[i];
    if (fabs(scaled_log2(m.values[i])) <= margin) return true;
    for (int size = 0; size < CLUSTER_SIZES; size++)
      if (is_scattered_from_circle(m, i, CLUSTER * pow(10, size), margin)) return true;
  }
  return false;
}

// Splitting off the multipliers near the circle first keeps the staircase short, but the subspace
// of a chain is sensitive. The staircase of the whole system has the opposite virtues.
bool find_unweighted_multiplier(Job *job, const PeriodicRiccati *p, double margin, double tolerance,
                                Scaled *multiplier) {
  PeriodicSystem s = p->system;
  Mark start = mark(job);
  int warning_count = job->warning_count;
  s.c = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++)
    s.c[k] = p->s ? new_stacked(job, p->q[k], new_op(job, ADJOINT, p->s[k])) : p->q[k];
  s = new_dual_system(job, s);
  RankRule rule = new_rank_rule(job, s, tolerance);
  bool found = find_on_circle(unreachable_multipliers(job, s, rule, 1 - CLUSTER, 1 + CLUSTER),
                              margin, multiplier);
  if (!found) {
    PeriodicSystem rest = trailing_subsystem(job, s, reduce_to_staircase(job, s, rule).reached);
    found = find_on_circle(find_multipliers(job, rest), margin, multiplier);
  }
  job->warning_count = warning_count;
  release(job, start);
  return found;
}

void reject_hidden_multipliers(Job *job, const PeriodicRiccati *p, double margin,
                               double tolerance) {
  PeriodicSystem s = p->system;
  Mark start = mark(job);
  int warning_count = job->warning_count;
  Multipliers hidden =
      unreachable_multipliers(job, s, new_rank_rule(job, s, tolerance), 1 - margin, INFINITY);
  if (hidden.count > 0)
    fail(job, NO_SOLUTION,
         "there is no stabilizing solution: the system is not %s the multiplier %s",
         p->of_filter ? "detectable, as C does not see" : "stabilizable, as B does not reach",
         spell_multiplier(hidden.values[0]).text);
  job->warning_count = warning_count;
  release(job, start);

  Scaled unweighted;
  if (find_unweighted_multiplier(job, p, margin, tolerance, &unweighted))
    fail(job, NO_SOLUTION,
         "there is no stabilizing solution: the multiplier %s lies on the unit circle, and Q does "
         "not %s it; a definite Q would do",
         spell_multiplier(unweighted).text, p->of_filter ? "excite" : "weigh");
}
