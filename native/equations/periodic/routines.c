#include "equations/periodic/arguments.h"
#include "equations/periodic/lyapunov.h"
#include "equations/periodic/riccati.h"
#include "equations/periodic/scaling.h"

// The matrices in reverse order, conjugated.
static Matrix *conjugate_in_reverse(Job *job, Matrix *sequence, Index period, Indexing indexing) {
  for (Index k = 0; sequence && k < period; k++) conjugate_matrix(sequence[k]);
  return reversed_sequence(job, sequence, period, indexing);
}

// The weights of a system with B, or the covariances of one with C.
static PeriodicRiccati take_riccati_problem(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, false);
  PeriodicRiccati p = {.system = s};
  p.q = take_sequence(job, call, s);
  p.r = take_sequence(job, call, s);
  p.s = take_sequence(job, call, s);
  require_fit(job, !s.b != !s.c && p.q && p.r);
  for (Index k = 0; k < s.period; k++) {
    Index n = s.b ? s.a[k].cols : s.a[k].rows, m = s.b ? s.b[k].cols : s.c[k].rows;
    require_fit(job, has_shape(p.q[k], n, n) && has_shape(p.r[k], m, m));
    require_fit(job, !p.s || has_shape(p.s[k], n, m));
  }
  require_nonsingular_e(job, s);
  return p;
}

static PeriodicRiccatiOptions take_riccati_options(Call *call) {
  PeriodicRiccatiOptions options;
  options.method = (PeriodicMethod)take_integer(call, PERIODIC_AUTO, PERIODIC_QZ);
  options.refine = (Refinement)take_integer(call, REFINE_AUTO, REFINE_EXTENDED);
  options.unbalanced = !take_flag(call);
  return options;
}

static void put_evidence(Job *job, Call *call, const PeriodicRiccatiSolution *solution) {
  put_multipliers(job, call, solution->multipliers);
  put_number(call, 1 - spectral_radius(solution->multipliers));
  put_residual(job, call, solution->residual);
  put_number(call, solution->error);
  put_number(call, solution->method);
  put_number(call, solution->refinements);
}

static void run_dare(Job *job, Call *call) {
  PeriodicRiccati problem = take_riccati_problem(job, call);
  require_fit(job, problem.system.b != NULL);
  PeriodicRiccatiSolution solution =
      solve_periodic_riccati(job, problem, take_riccati_options(call));
  put_sequence(job, call, solution.x, problem.system.period);
  put_sequence(job, call, solution.gains, problem.system.period);
  put_evidence(job, call, &solution);
}

// The measurement update M = PCᴴ(R + CPCᴴ)⁻¹, Z = P − MCP is a Riccati step with A = I and Q = 0.
static void put_measurement_updates(Job *job, Call *call, PeriodicRiccati filter, const Matrix *p) {
  Index period = filter.system.period;
  Matrix *m = NEW(job, Matrix, period), *z = new_sequence_copy(job, p, period);
  for (Index k = 0; k < period; k++) {
    Matrix c = filter.system.c[k];
    m[k] = new_uninitialized(job, c.cols, c.rows, field_of(c));
    Mark start = mark(job);
    Matrix a = new_identity(job, c.cols, field_of(c)),
           q = new_matrix(job, c.cols, c.cols, field_of(c));
    Matrix b = new_op(job, ADJOINT, c), gain = new_copy(job, c);
    PeriodicRiccati update = {{1, &a, NULL, &b, NULL}, &q, filter.r + k, NULL, true};
    periodic_riccati_step(job, &update, 0, p[k], gain, new_copy(job, a), z[k]);
    copy_op(job, ADJOINT, gain, m[k]);
    release(job, start);
  }
  put_sequence(job, call, m, period);
  put_sequence(job, call, z, period);
}

// The transposed equation is that of the dual system's regulator.
static void run_kalman_filter(Job *job, Call *call) {
  PeriodicRiccati filter = take_riccati_problem(job, call);
  Index period = filter.system.period;
  require_fit(job, filter.system.c != NULL);
  PeriodicRiccati dual = {new_dual_system(job, filter.system),
                          conjugate_in_reverse(job, filter.q, period, BY_STEP),
                          new_dual_sequence(job, filter.r, period, BY_STEP),
                          conjugate_in_reverse(job, filter.s, period, BY_STEP), true};
  PeriodicRiccatiSolution solution = solve_periodic_riccati(job, dual, take_riccati_options(call));
  Matrix *p = conjugate_in_reverse(job, solution.x, period, BY_TIME);
  put_sequence(job, call, p, period);
  put_sequence(job, call, new_dual_sequence(job, solution.gains, period, BY_STEP), period);
  put_measurement_updates(job, call, filter, p);
  put_evidence(job, call, &solution);
}

// The equation in reverse time is the forward one of the dual system.
static void run_lyapunov(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, false);
  Matrix *q = take_sequence(job, call, s);
  bool reverse = take_flag(call);
  require_fit(job, q != NULL);
  if (reverse) {
    s = new_dual_system(job, s);
    q = conjugate_in_reverse(job, q, s.period, BY_STEP);
  }
  for (Index k = 0; k < s.period; k++) require_fit(job, has_shape(q[k], s.a[k].rows, s.a[k].rows));
  PeriodicSolution solution = periodic_lyapunov(job, s, q);
  if (reverse) solution.x = conjugate_in_reverse(job, solution.x, s.period, BY_TIME);
  put_sequence(job, call, solution.x, s.period);
  put_residual(job, call, solution.residual);
}

// Replaces U by the upper triangular R with RᴴR = UUᴴ.
static void turn_factor(Job *job, Matrix u) {
  Mark start = mark(job);
  Matrix lower = new_copy(job, u);
  reverse_rows(u);
  compress_factor(job, u, lower);
  reverse_rows(lower);
  reverse_columns(lower);
  copy_op(job, ADJOINT, lower, u);
  release(job, start);
}

static void run_lyapunov_cholesky(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, false);
  require_fit(job, !s.b != !s.c);
  bool reverse = s.c != NULL;
  if (reverse) s = new_dual_system(job, s);
  PeriodicScaling d = equilibrate_system(job, s);
  Matrix *u = periodic_lyapunov_factor(job, s);
  double residual = periodic_factor_residual(job, s, u);
  for (Index k = 0; k < s.period; k++) {
    turn_factor(job, u[k]);
    scale_lines(NULL, u[k], d.right[k]);
  }
  put_sequence(job, call, reverse ? conjugate_in_reverse(job, u, s.period, BY_TIME) : u, s.period);
  put_residual(job, call, residual);
}

// A_kX_kB_k − X_{k+1} + C_k = 0.
static PeriodicSolution solve_discrete(Job *job, PeriodicSystem s, const Matrix *b, Matrix *c) {
  PeriodicSystem second = {.period = s.period, .a = NEW(job, Matrix, s.period)};
  for (Index k = 0; k < s.period; k++) {
    require_fit(job, b[k].cols == b[step_after(s, k)].rows);
    second.a[k] = new_op(job, ADJOINT, b[k]);
  }
  return periodic_sylvester(job, s, second, c);
}

// A_kX_k + X_{k+1}B_k + C_k = 0, for B_k of one order.
static PeriodicSolution solve_one_sided(Job *job, PeriodicSystem s, const Matrix *b, Matrix *c) {
  PeriodicSystem second = {s.period, NEW(job, Matrix, s.period), NEW(job, Matrix, s.period), NULL,
                           NULL};
  for (Index k = 0; k < s.period; k++) {
    require_fit(job, has_shape(b[k], b[0].rows, b[0].rows));
    second.a[k] = new_identity(job, b[k].rows, system_field(s));
    second.e[k] = new_op(job, ADJOINT, b[k]);
    scale_matrix(-1, second.e[k]);
  }
  return periodic_sylvester(job, s, second, c);
}

// If the dimensions of B vary, those of A do not, and the transposed equation has them swapped.
static PeriodicSolution solve_transposed(Job *job, PeriodicSystem s, Matrix *b, const Matrix *c) {
  for (Index k = 0; k < s.period; k++) require_fit(job, b[k].rows == b[step_after(s, k)].cols);
  PeriodicSystem first = new_dual_system(job, (PeriodicSystem){.period = s.period, .a = b});
  Matrix *second = new_dual_sequence(job, s.a, s.period, BY_STEP);
  PeriodicSolution solution =
      solve_one_sided(job, first, second, new_dual_sequence(job, c, s.period, BY_STEP));
  solution.x = new_dual_sequence(job, solution.x, s.period, BY_TIME);
  return solution;
}

static void run_sylvester(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, false);
  Matrix *b = take_sequence(job, call, s), *c = take_sequence(job, call, s);
  bool discrete = take_flag(call), varying = false;
  require_fit(job, b && c && !s.e);
  for (Index k = 0; k < s.period; k++) {
    require_fit(job, has_shape(c[k], s.a[k].rows, b[k].cols));
    varying |= b[k].rows != b[k].cols;
  }
  PeriodicSolution solution = discrete  ? solve_discrete(job, s, b, c)
                              : varying ? solve_transposed(job, s, b, c)
                                        : solve_one_sided(job, s, b, c);
  put_sequence(job, call, solution.x, s.period);
  put_residual(job, call, solution.residual);
}

const Routine periodic_equation_routines[] = {
    {"periodicDare", run_dare},           {"periodicKalmanFilter", run_kalman_filter},
    {"periodicLyapunov", run_lyapunov},   {"periodicLyapunovCholesky", run_lyapunov_cholesky},
    {"periodicSylvester", run_sylvester}, {NULL, NULL},
};
