// The Lyapunov and Sylvester drivers: balance, solve in Schur form, refine.
#include "equations/linear_equation.h"
#include "equations/wording.h"
#include "kernels/doubled.h"

enum { MOST_REFINEMENTS = 12 };

BalancedPencil new_balanced_pencil(Job *job, Matrix a, Matrix e) {
  BalancedPencil p = {.scaling = balance_state(job, a, e, no_matrix(), no_matrix())};
  p.a = new_scaled(job, p.scaling.left, a, p.scaling.right, field_of(a));
  p.e = new_scaled(job, p.scaling.left, e, p.scaling.right, field_of(e));
  p.size = frobenius_norm(job, p.a) / (is_present(e) ? frobenius_norm(job, p.e) : 1);
  p.form = new_schur_pencil(job, p.a, p.e);
  for (Index i = 0; i < a.rows; i++)
    if (isnan(p.form.eigenvalues[i].re))
      fail(job, SINGULAR_PENCIL,
           "det(A − λE) vanishes for every λ, so X is not unique; give a regular pencil");
  return p;
}

// LXRᴴ, where an absent factor is the identity.
static Doubled new_term(Job *job, Matrix left, Matrix x, Matrix right) {
  Doubled term = as_doubled(x);
  if (is_present(left)) term = new_doubled_product(job, PLAIN, as_doubled(left), term);
  if (!is_present(right)) return term;
  return new_doubled_product(job, PLAIN, term, as_doubled(new_op(job, ADJOINT, right)));
}

// Writes the left side of the balanced equation into `left_side`, and returns linear_residual.
static double evaluate(Job *job, TimeDomain domain, const BalancedPencil *first,
                       const BalancedPencil *second, Matrix c, Matrix x, Matrix left_side) {
  Mark start = mark(job);
  const double *rows = new_reciprocals(job, first->scaling.left, c.rows);
  const double *cols = new_reciprocals(job, second->scaling.left, c.cols);
  Doubled sum = new_doubled(job, c.rows, c.cols, field_of(x));
  add_doubled(1, as_doubled(c), sum);
  double terms = scaled_norm(job, rows, c, cols);
  for (int k = 0; k < 2; k++) {
    Mark before = mark(job);
    bool with_a = (k == 0) == (domain == DISCRETE);
    Doubled term = new_term(job, k == 0 ? first->a : first->e, x, with_a ? second->a : second->e);
    add_doubled(k == 1 && domain == DISCRETE ? -1 : 1, term, sum);
    terms += scaled_norm(job, rows, term.high, cols);
    release(job, before);
  }
  if (is_present(left_side)) copy_matrix(sum.high, left_side);
  double residual = terms == 0 ? 0 : scaled_norm(job, rows, sum.high, cols) / terms;
  release(job, start);
  return residual;
}

double linear_residual(Job *job, TimeDomain domain, const BalancedPencil *first,
                       const BalancedPencil *second, Matrix c, Matrix x) {
  return evaluate(job, domain, first, second, c, x, no_matrix());
}

// The two eigenvalues that come nearest to λ + μ̄ = 0, or to λμ̄ = 1, and their `gap`, relative to
// themselves.
typedef struct {
  Complex lambda, mu;
  double gap, distance; // `distance` is the least gap relative to the pencils
} Resonance;

static Resonance nearest_resonance(TimeDomain domain, const BalancedPencil *first,
                                   const BalancedPencil *second) {
  Resonance nearest = {.gap = INFINITY, .distance = INFINITY};
  for (Index i = 0; i < first->a.rows; i++)
    for (Index j = 0; j < second->a.rows; j++) {
      Complex lambda = first->form.eigenvalues[i], mu = c_conj(second->form.eigenvalues[j]);
      double x = c_abs1(lambda), y = c_abs1(mu), gap, distance;
      if (isinf(x + y)) {
        gap = distance = (domain == CONTINUOUS ? x == y : x == 0 || y == 0) ? 0 : 1;
      } else if (domain == CONTINUOUS) {
        double sum = c_abs1(c_add(lambda, mu));
        gap = sum == 0 ? 0 : sum / (x + y);
        distance = sum == 0 ? 0 : sum / (first->size + second->size);
      } else {
        gap = c_abs1(c_sub(c_mul(lambda, mu), c_real(1)));
        distance = gap / (first->size * y + second->size * x);
      }
      nearest.distance = smaller(distance, nearest.distance);
      if (gap < nearest.gap) nearest = (Resonance){lambda, mu, gap, nearest.distance};
    }
  return nearest;
}

static NO_RETURN void refuse_resonance(Job *job, TimeDomain domain, const BalancedPencil *first,
                                       const BalancedPencil *second) {
  Resonance r = nearest_resonance(domain, first, second);
  bool is_lyapunov = first == second;
  fail(job, NO_SOLUTION,
       "the equation is singular to working precision: A has the eigenvalue %s and %s has %s, but "
       "a unique X needs every such %s",
       spell_eigenvalue(r.lambda, first->size).text, is_lyapunov ? "its adjoint" : "B",
       spell_eigenvalue(r.mu, second->size).text,
       domain == CONTINUOUS ? "sum to differ from 0" : "product to differ from 1");
}

void require_unique_solution(Job *job, TimeDomain domain, const BalancedPencil *first,
                             const BalancedPencil *second) {
  Resonance r = nearest_resonance(domain, first, second);
  if (r.gap <= 4 * EPSILON) refuse_resonance(job, domain, first, second);
  if (r.distance <= 1e-13)
    warn(job, "ILL_CONDITIONED",
         "a relative change of %.1e in the matrices makes the equation singular, so rounding them "
         "may have changed X entirely",
         r.distance);
}

// Iterative refinement with doubled residuals, from X = 0: each correction measures the error
// before it. Returns the error that is left.
static double refine(Job *job, TimeDomain domain, const BalancedPencil *first,
                     const BalancedPencil *second, Matrix c, LinearSolution *solution) {
  const double *rows = first->scaling.right, *cols = second->scaling.right;
  Matrix correction = new_copy(job, c);
  double error = INFINITY;
  for (int step = 0; step <= MOST_REFINEMENTS; step++) {
    solve_sylvester(job, domain, &first->form, &second->form, correction);
    if (first == second) make_hermitian(correction);
    double size = scaled_norm(job, rows, correction, cols), previous = error;
    if (!isfinite(size) && step == 0)
      fail(job, NO_SOLUTION,
           "X overflows; scale the constant term down, or check that the equation is regular");
    error = size == 0 ? 0 : step == 0 ? 1 : size / scaled_norm(job, rows, solution->x, cols);
    if (!(error < 0.7 * previous)) break;
    add_scaled(job, 1, correction, solution->x);
    solution->residual = evaluate(job, domain, first, second, c, solution->x, correction);
    if (error == 0 || (step > 0 && error * (error / previous) <= EPSILON)) return 0;
    report_progress(job, 0.8);
  }
  return error;
}

static LinearSolution solve_and_refine(Job *job, TimeDomain domain, const BalancedPencil *first,
                                       const BalancedPencil *second, Matrix given) {

  require_unique_solution(job, domain, first, second);
  Field field = field_of(given) | field_of(first->form.t) | field_of(second->form.t);
  const double *rows = first->scaling.right, *cols = second->scaling.right;
  Matrix c = new_copy_as(job, given, field);
  bool is_zero = largest_entry(c) == 0;
  int exponent = (int)min_index(exponent_of(largest_entry(c)), 0);
  scale_by_power_of_two(-exponent, c);
  scale_lines(first->scaling.left, c, second->scaling.left);
  if ((!is_zero && largest_entry(c) < 1e-280) ||
      (domain == DISCRETE && largest_entry(first->a) * largest_entry(second->a) > 1e300))
    fail(job, NO_CONVERGENCE,
         "products of the entries leave the range of double; scale the matrices nearer to 1");
  if (first == second) make_hermitian(c);
  LinearSolution solution = {new_matrix(job, c.rows, c.cols, field), 0};
  double error = refine(job, domain, first, second, c, &solution);
  if (!(error < 0.1)) refuse_resonance(job, domain, first, second);
  if (domain == CONTINUOUS && is_present(first->e)) // bringing E near 1 can make A underflow
    error = larger(error, error_of_underflow(largest_entry(first->a)));
  scale_lines(rows, solution.x, cols);
  scale_by_power_of_two(exponent, solution.x);
  warn_of_lost_digits(job,
                      is_zero ? 0 : larger(error, error_of_underflow(largest_entry(solution.x))));
  warn_of_residual(job, solution.residual);
  return solution;
}

LinearSolution lyapunov(Job *job, TimeDomain domain, Matrix a, Matrix e, Matrix q) {
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.7);
  BalancedPencil pencil = new_balanced_pencil(job, a, e);
  job->stage = whole;
  return solve_and_refine(job, domain, &pencil, &pencil, q);
}

LinearSolution sylvester(Job *job, TimeDomain domain, Matrix a, Matrix b, Matrix c) {
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.35);
  BalancedPencil first = new_balanced_pencil(job, a, no_matrix());
  enter_stage(job, whole, 0.35, 0.7);
  BalancedPencil second = new_balanced_pencil(job, new_op(job, ADJOINT, b), no_matrix());
  job->stage = whole;
  return solve_and_refine(job, domain, &first, &second, c);
}
