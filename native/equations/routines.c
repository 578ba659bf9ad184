#include "base/call.h"
#include "dense/division.h"
#include "equations/lyapunov.h"
#include "equations/nonsymmetric.h"
#include "equations/riccati.h"
#include "kernels/gemm.h"

static TimeDomain take_domain(Call *call) {
  return (TimeDomain)take_integer(call, CONTINUOUS, DISCRETE);
}

// `count` pairs (re, im), or NULL if the argument was undefined.
static const Complex *take_optional_eigenvalues(Job *job, Call *call, Index count) {
  if (take_if_absent(call)) return NULL;
  Matrix parts = take_real_matrix(call, 2 * count, 1);
  Complex *values = NEW(job, Complex, count);
  for (Index i = 0; i < count; i++) values[i] = complex_of(parts.re[2 * i], parts.re[2 * i + 1]);
  return values;
}

static void put_linear_solution(Call *call, LinearSolution solution) {
  put_matrix(call, solution.x);
  put_number(call, solution.residual);
}

static void run_lyapunov(Job *job, Call *call) {
  TimeDomain domain = take_domain(call);
  Matrix a = take_square_matrix(call), e = take_optional_matrix(call, a.rows, a.rows);
  put_linear_solution(call, lyapunov(job, domain, a, e, take_matrix(call, a.rows, a.rows)));
}

static void reverse_states(Matrix a) {
  reverse_rows(a);
  reverse_columns(a);
}

// With the states in reverse order, the upper factor of X = UUᴴ is a lower one, which is Rᴴ.
static void run_lyapunov_cholesky(Job *job, Call *call) {
  TimeDomain domain = take_domain(call);
  Matrix a = take_square_matrix(call), e = take_optional_matrix(call, a.rows, a.rows);
  Matrix b = take_matrix(call, a.rows, ANY);
  reverse_states(a);
  reverse_states(e);
  reverse_rows(b);
  LinearSolution solution = lyapunov_factor(job, domain, a, e, b);
  reverse_states(solution.x);
  solution.x = new_op(job, ADJOINT, solution.x);
  clear_below(solution.x, 0);
  put_linear_solution(call, solution);
}

static void run_sylvester(Job *job, Call *call) {
  TimeDomain domain = take_domain(call);
  Matrix a = take_square_matrix(call), b = take_square_matrix(call);
  put_linear_solution(call, sylvester(job, domain, a, b, take_matrix(call, a.rows, b.rows)));
}

static RiccatiProblem take_riccati_problem(Job *job, Call *call) {
  RiccatiProblem p = {.domain = take_domain(call)};
  p.a = take_square_matrix(call);
  Index n = p.a.rows;
  p.q = take_matrix(call, n, n);
  p.e = take_optional_matrix(call, n, n);
  p.g = take_optional_matrix(call, n, n);
  if (is_present(p.g)) {
    if (p.domain == DISCRETE) fail(job, INVALID_INPUT, "G is for continuous time; give B and R");
    return p;
  }
  p.b = take_matrix(call, n, ANY);
  p.r = take_matrix(call, p.b.cols, p.b.cols);
  p.s = take_optional_matrix(call, n, p.b.cols);
  return p;
}

static RiccatiOptions take_method(Call *call) {
  RiccatiOptions options = {0};
  options.method = (RiccatiMethod)take_integer(call, RICCATI_AUTO, RICCATI_DESCRIPTOR_DOUBLING);
  options.unbalanced = !take_flag(call);
  options.shift = take_number(call);
  return options;
}

static RiccatiOptions take_riccati_options(Call *call) {
  RiccatiOptions options = take_method(call);
  options.refine = (Refinement)take_integer(call, REFINE_AUTO, REFINE_EXTENDED);
  options.with_condition = take_flag(call);
  return options;
}

static void put_riccati_solution(Call *call, const RiccatiSolution *solution) {
  put_matrix(call, solution->x);
  put_matrix(call, solution->k);
  put_complex_numbers(call, solution->poles, solution->x.rows);
  put_number(call, solution->residual);
  put_number(call, solution->error);
  put_number(call, solution->method);
  put_number(call, solution->steps);
  put_number(call, solution->refinements);
  put_number(call, solution->condition);
}

static void run_riccati(Job *job, Call *call) {
  RiccatiProblem problem = take_riccati_problem(job, call);
  RiccatiOptions options = take_riccati_options(call);
  options.with_dual = take_flag(call);
  options.antistabilizing = take_flag(call);
  options.poles = take_optional_eigenvalues(job, call, problem.a.rows);
  RiccatiSolution solution = solve_riccati(job, problem, options);
  put_riccati_solution(call, &solution);
  put_matrix(call, solution.dual);
}

static void run_riccati_spectrum(Job *job, Call *call) {
  RiccatiProblem problem = take_riccati_problem(job, call);
  put_complex_numbers(call, riccati_spectrum(job, problem), 2 * problem.a.rows);
}

static void run_riccati_subspaces(Job *job, Call *call) {
  RiccatiProblem problem = take_riccati_problem(job, call);
  RiccatiSubspaces found = riccati_subspaces(job, problem, take_method(call));
  put_matrix(call, found.stable);
  put_matrix(call, found.unstable);
  put_complex_numbers(call, found.eigenvalues, problem.a.rows);
  put_number(call, found.residual);
  put_number(call, found.steps);
}

// The filter is the regulator of the adjoint system, whose cost is the noise as the state feels it.
static RiccatiProblem take_filter_problem(Job *job, Call *call) {
  RiccatiProblem p = {.domain = take_domain(call), .is_filter = true};
  p.a = new_op(job, ADJOINT, take_square_matrix(call));
  Index n = p.a.rows;
  p.e = take_optional_matrix(call, n, n);
  if (is_present(p.e)) p.e = new_op(job, ADJOINT, p.e);
  p.b = new_op(job, ADJOINT, take_matrix(call, ANY, n));
  Matrix g = take_optional_matrix(call, n, ANY);
  Index noises = is_present(g) ? g.cols : n;
  p.q = take_matrix(call, noises, noises);
  p.r = take_matrix(call, p.b.cols, p.b.cols);
  p.s = take_optional_matrix(call, noises, p.b.cols);
  if (!is_present(g)) return p;
  p.q = new_product(job, PLAIN, new_product(job, PLAIN, g, PLAIN, p.q), ADJOINT, g);
  if (is_present(p.s)) p.s = new_product(job, PLAIN, g, PLAIN, p.s);
  return p;
}

// M = PCᴴ(CPCᴴ + R)⁻¹, and Z = (I − MC)P(I − MC)ᴴ + MRMᴴ, which stays semidefinite under rounding.
static void put_measurement_update(Job *job, Call *call, const RiccatiProblem *dual, Matrix p) {
  Matrix seen = new_product(job, PLAIN, p, PLAIN, dual->b);
  Matrix innovation = new_copy_as(job, dual->r, field_of(p));
  gemm_hermitian(job, 1, ADJOINT, dual->b, PLAIN, seen, 1, innovation);
  Matrix m = new_quotient(job, seen, innovation);
  if (!is_present(m))
    fail(job, NO_SOLUTION, "CPCᴴ + R is singular; give every measurement some noise in R");
  Matrix kept = new_identity(job, p.rows, field_of(p));
  gemm(job, -1, PLAIN, m, ADJOINT, dual->b, 1, kept);
  Matrix z = new_product(job, PLAIN, new_product(job, PLAIN, m, PLAIN, dual->r), ADJOINT, m);
  gemm_hermitian(job, 1, PLAIN, new_product(job, PLAIN, kept, PLAIN, p), ADJOINT, kept, 1, z);
  put_matrix(call, m);
  put_matrix(call, z);
}

static void run_kalman(Job *job, Call *call) {
  RiccatiProblem dual = take_filter_problem(job, call);
  RiccatiSolution solution = solve_riccati(job, dual, take_riccati_options(call));
  solution.k = new_op(job, ADJOINT, solution.k);
  for (Index i = 0; is_complex(solution.x) && i < dual.a.rows; i++)
    solution.poles[i] = c_conj(solution.poles[i]);
  put_riccati_solution(call, &solution);
  if (dual.domain == DISCRETE) put_measurement_update(job, call, &dual, solution.x);
}

static NonsymmetricProblem take_nonsymmetric_problem(Call *call) {
  NonsymmetricProblem p = {.a = take_square_matrix(call)};
  p.d = take_square_matrix(call);
  p.b = take_matrix(call, p.a.rows, p.d.rows);
  p.c = take_matrix(call, p.d.rows, p.a.rows);
  return p;
}

static void run_nonsymmetric_spectrum(Job *job, Call *call) {
  NonsymmetricProblem p = take_nonsymmetric_problem(call);
  put_complex_numbers(call, nonsymmetric_spectrum(job, p), p.a.rows + p.d.rows);
}

static void run_nonsymmetric(Job *job, Call *call) {
  NonsymmetricProblem p = take_nonsymmetric_problem(call);
  Selection selection = {NEAREST, p.d.rows, take_optional_eigenvalues(job, call, p.d.rows)};
  if (!selection.targets) selection.rule = (SelectionRule)take_integer(call, RIGHTMOST, LARGEST);
  NonsymmetricSolution solution = solve_nonsymmetric(job, p, selection);
  put_matrix(call, solution.x);
  put_complex_numbers(call, solution.eigenvalues, p.d.rows);
  put_number(call, solution.residual);
  put_number(call, solution.error);
}

const Routine equation_routines[] = {
    {"lyapunov", run_lyapunov},
    {"lyapunovCholesky", run_lyapunov_cholesky},
    {"sylvester", run_sylvester},
    {"riccati", run_riccati},
    {"riccatiSpectrum", run_riccati_spectrum},
    {"riccatiSubspaces", run_riccati_subspaces},
    {"kalman", run_kalman},
    {"nonsymmetricSpectrum", run_nonsymmetric_spectrum},
    {"nonsymmetricRiccati", run_nonsymmetric},
    {NULL, NULL},
};
