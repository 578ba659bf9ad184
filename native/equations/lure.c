#include "equations/lure.h"

#include "dense/hermitian_eigen.h"
#include "dense/scaling.h"
#include "equations/lure_doubling.h"
#include "equations/riccati.h"
#include "equations/wording.h"
#include "kernels/gemm.h"

// A residual above the first is worth another try, and one above the second is no solution.
#define GOOD_RESIDUAL 1e-14
#define WORST_RESIDUAL 1e-7

// The problem in x = diag(states)·x̃ and u = diag(inputs)·ũ, with (A, B) divided by `rate` and the
// cost by `cost`.
typedef struct {
  LureProblem problem;
  double *states, *inputs, rate, cost;
} ScaledLure;

static double *new_ones(Job *job, Index count) {
  double *ones = NEW(job, double, count);
  for (Index i = 0; i < count; i++) ones[i] = 1;
  return ones;
}

// Gives A, each column of B, and the cost the size 1.
static void normalize_sizes(Job *job, ScaledLure *scaled) {
  LureProblem p = scaled->problem;
  double rate =
      nearest_power_of_two(frobenius_norm(job, p.a) / sqrt((double)max_index(p.a.rows, 1)));
  scale_matrix(1 / rate, p.a);
  scale_matrix(1 / rate, p.b);
  scaled->rate *= rate;
  double *inputs = NEW(job, double, p.b.cols);
  for (Index j = 0; j < p.b.cols; j++) {
    inputs[j] = 1 / nearest_power_of_two(frobenius_norm(job, column(p.b, j)));
    scaled->inputs[j] *= inputs[j];
  }
  scale_lines(NULL, p.b, inputs);
  scale_lines(NULL, p.s, inputs);
  scale_lines(inputs, p.r, inputs);
  double cost = nearest_power_of_two(larger(largest_entry(p.q), largest_entry(p.s)));
  cost = nearest_power_of_two(larger(cost, sqrt(cost) * sqrt(largest_entry(p.r))));
  scale_matrix(1 / cost, p.q);
  scale_matrix(1 / cost, p.s);
  scale_matrix(1 / cost, p.r);
  scaled->cost *= cost;
}

static void balance_states(Job *job, ScaledLure *scaled) {
  LureProblem p = scaled->problem;
  Matrix q = new_copy(job, p.q);
  gemm(job, 1, PLAIN, p.s, ADJOINT, p.s, 1, q);
  StateScaling by =
      balance_state(job, p.a, no_matrix(), new_product(job, PLAIN, p.b, ADJOINT, p.b), q);
  scale_lines(by.left, p.a, by.right);
  scale_lines(by.left, p.b, NULL);
  scale_lines(by.right, p.q, by.right);
  scale_lines(by.right, p.s, NULL);
  for (Index i = 0; i < p.a.rows; i++) scaled->states[i] *= by.right[i];
}

static ScaledLure new_scaled_lure(Job *job, LureProblem p) {
  ScaledLure scaled = {{new_copy(job, p.a), new_copy(job, p.b), new_copy(job, p.q),
                        new_copy(job, p.r), new_copy(job, p.s)},
                       new_ones(job, p.a.rows),
                       new_ones(job, p.b.cols),
                       1,
                       1};
  Mark start = mark(job);
  for (int round = 0; round < 3; round++) {
    normalize_sizes(job, &scaled);
    balance_states(job, &scaled);
  }
  normalize_sizes(job, &scaled);
  release(job, start);
  return scaled;
}

static bool is_unstable(LureIterate iterate) { return iterate.growth > 1e-7 + 100 * iterate.error; }

// From a terminal cost below it, doubling may reach a solution that is not the maximal one, or
// none. From above, the iterates fall to it.
static LureIterate iterate_from_above(Job *job, LureProblem p, LureIterate first, double shift) {
  bool solved = first.residual <= WORST_RESIDUAL;
  Matrix y = new_matrix(job, p.a.rows, p.a.rows, field_of(p.a));
  if (solved) copy_matrix(first.x, y);
  add_to_diagonal(c_real(larger(1, largest_entry(y))), y);
  return iterate_lure(job, p, y, shift);
}

static LureIterate find_maximal(Job *job, LureProblem p, Matrix y, double shift) {
  LureIterate first = iterate_lure(job, p, y, shift);
  if (!is_unstable(first) && first.residual <= WORST_RESIDUAL) return first;
  LureIterate other = iterate_from_above(job, p, first, shift);
  return other.residual <= WORST_RESIDUAL || other.residual < first.residual ? other : first;
}

// The iteration converges to the solution of a problem within roundoff, so its own changes tell
// little about the error. Other shifts round differently, and may suit the problem better.
static LureIterate compare_shifts(Job *job, LureProblem p, Matrix y, double shift) {
  static const double factors[] = {1, 1.7, 0.15, 11};
  LureIterate best = {.residual = INFINITY};
  double disagreement = INFINITY;
  for (int k = 0; k < 4 && (isinf(disagreement) || best.residual > GOOD_RESIDUAL); k++) {
    LureIterate other = find_maximal(job, p, y, shift * factors[k]);
    if (best.residual <= WORST_RESIDUAL && other.residual <= WORST_RESIDUAL) {
      Matrix difference = new_copy(job, other.x);
      add_scaled(job, -1, best.x, difference);
      double distance = relative_to_solution(job, frobenius_norm(job, difference), best.x);
      disagreement = smaller(distance, disagreement);
    }
    if (k == 0 || (other.residual < best.residual / 4 && !is_unstable(other))) best = other;
  }
  best.error = larger(best.error, smaller(2 * disagreement, 1));
  return best;
}

// [K L] from the m largest eigenvalues of the dissipation matrix, or those above `floor`.
static Matrix new_dissipation_factor(Job *job, LureProblem p, Matrix x, double floor) {
  Index order = p.a.rows + p.b.cols, rank = 0;
  HermitianEigen eigen = hermitian_eigen(job, new_dissipation_matrix(job, p, x), true);
  while (rank < p.b.cols && eigen.values[order - 1 - rank] > floor) rank++;
  Matrix factor = new_uninitialized(job, rank, order, field_of(p.a));
  for (Index i = 0; i < rank; i++) {
    copy_op(job, ADJOINT, column(eigen.vectors, order - 1 - i), row(factor, i));
    scale_matrix(sqrt(larger(eigen.values[order - 1 - i], 0)), row(factor, i));
  }
  return factor;
}

static void set_factors(Job *job, LureProblem given, Matrix factor, LureSolution *solution) {
  Matrix rest = new_dissipation_matrix(job, given, solution->x);
  gemm(job, -1, ADJOINT, factor, PLAIN, factor, 1, rest);
  double distance = frobenius_norm(job, rest);
  solution->residual = distance > 0 ? distance / dissipation_scale(job, given, solution->x) : 0;
  solution->k = column_range(factor, 0, given.a.rows);
  solution->l = trailing(factor, 0, given.a.rows);
}

// The factors of the scaled problem are right in their small entries too; those of the given one
// have the least residual, and are taken if that matters.
static LureSolution unscale(Job *job, LureProblem given, ScaledLure scaled, Matrix x,
                            double floor) {
  Index n = given.a.rows;
  Matrix factor = new_dissipation_factor(job, scaled.problem, x, floor);
  const double *states = new_reciprocals(job, scaled.states, n);
  scale_lines(states, x, states);
  scale_matrix(scaled.cost / scaled.rate, x);
  scale_matrix(sqrt(scaled.cost), factor);
  scale_lines(NULL, column_range(factor, 0, n), states);
  scale_lines(NULL, trailing(factor, 0, n), new_reciprocals(job, scaled.inputs, given.b.cols));
  LureSolution solution = {.x = x}, other = solution;
  set_factors(job, given, factor, &solution);
  if (solution.residual <= 8 * EPSILON) return solution;
  factor = row_range(new_dissipation_factor(job, given, x, -INFINITY), 0, factor.rows);
  set_factors(job, given, factor, &other);
  return other.residual < solution.residual / 4 ? other : solution;
}

// Removes negative eigenvalues of the scaled R that are roundoff, and refuses others.
static void make_r_semidefinite(Job *job, Matrix r, Matrix given) {
  HermitianEigen eigen = hermitian_eigen(job, r, true);
  for (Index i = 0; i < r.rows && eigen.values[i] < 0; i++) {
    if (eigen.values[i] < -1e-10 * frobenius_norm(job, r) - 1e3 * EPSILON)
      fail(job, NO_SOLUTION, "R has the eigenvalue %g, but R = LᴴL needs it positive semidefinite",
           hermitian_eigen(job, given, false).values[0]);
    Matrix v = column(eigen.vectors, i);
    gemm_hermitian(job, -eigen.values[i], PLAIN, v, ADJOINT, v, 1, r);
  }
}

// The Riccati equation with a definite cost has a solution just if (A, B) is stabilizable, and its
// solver names the mode at fault.
static void require_stabilizable(Job *job, LureProblem p) {
  int warnings = job->warning_count;
  RiccatiProblem regulator = {.domain = CONTINUOUS,
                              .a = p.a,
                              .b = p.b,
                              .q = new_identity(job, p.a.rows, REAL),
                              .r = new_identity(job, p.b.cols, REAL)};
  (void)solve_riccati(job, regulator, (RiccatiOptions){0});
  job->warning_count = warnings;
}

static bool is_maximal(LureIterate found) {
  return found.residual <= WORST_RESIDUAL && !(is_unstable(found) && found.growth > 1e-4);
}

static void require_solution(Job *job, LureProblem given, LureIterate found) {
  if (!(found.residual <= WORST_RESIDUAL && found.error < NOTABLE_ERROR) || is_unstable(found))
    require_stabilizable(job, given);
  if (!(found.residual <= WORST_RESIDUAL))
    fail(
        job, NO_SOLUTION,
        "the Lur'e equations have no solution (the least residual was %.1e): the Popov function "
        "must be positive semidefinite at every frequency; make the cost [Q S; Sᴴ R] more positive",
        found.residual);
}

LureSolution solve_lure(Job *job, LureProblem problem, Matrix start, double shift) {
  Index n = problem.a.rows;
  ScaledLure scaled = new_scaled_lure(job, problem);
  LureProblem p = scaled.problem;
  make_r_semidefinite(job, p.r, problem.r);
  Matrix y = new_matrix(job, n, n, field_of(p.a));
  if (n == 0) return unscale(job, problem, scaled, y, -INFINITY);
  if (is_present(start)) {
    add_scaled(job, scaled.rate / scaled.cost, start, y);
    scale_lines(scaled.states, y, scaled.states);
  }

  double chosen = choose_lure_shift(job, p);
  bool regularized = chosen == 0;
  shift = shift > 0 ? shift / scaled.rate : regularized ? 1.1 : chosen;
  LureIterate found = {.residual = INFINITY};
  if (!regularized) found = compare_shifts(job, p, y, shift);
  if (!is_maximal(found)) {
    // Doubling needs a regular pencil, and this may not be one.
    add_to_diagonal(c_real(256 * EPSILON), p.r);
    LureIterate other = compare_shifts(job, p, y, shift);
    regularized = true;
    if (other.residual <= WORST_RESIDUAL || other.residual < found.residual) found = other;
  }
  require_solution(job, problem, found);
  if (regularized)
    warn(job, "REGULARIZED",
         "the Popov function is singular at every frequency, or nearly so, and R was raised by "
         "roundoff; X may have only half its digits%s",
         is_maximal(found) ? "" : ", and could not be shown to be maximal");
  LureSolution solution = unscale(job, problem, scaled, found.x, regularized ? 1e-10 : -INFINITY);
  solution.error = larger(found.error, larger(found.residual, solution.residual));
  solution.steps = found.steps;
  warn_of_lost_digits(job, solution.error);
  return solution;
}
