// Passivity enforcement by perturbing the imaginary eigenvalues of the level pencil
// (Grivet-Talocia, 2004; Brüll and Schröder, 2013).
//
// The eigenvector of an eigenvalue iω holds the input u and the output v with which G(iω) meets the
// level, and to first order the eigenvalue moves into its band just if Re vᴴG(iω)u falls. That is
// linear in C. It is also necessary for passivity whatever C is, so the conditions of earlier steps
// stay valid, and the least change that meets them all tends to the least passive one.
#include "dense/hermitian_eigen.h"
#include "dense/joined.h"
#include "dense/lu.h"
#include "dense/scaling.h"
#include "dense/svd.h"
#include "equations/lyapunov.h"
#include "equations/wording.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"
#include "systems/least_distance.h"
#include "systems/passivity.h"

// The unknown is Z = ΔC·U for the Gramian UUᵀ, so that ‖Z‖_F is the H₂ norm of the change.
typedef struct {
  StateSpace system; // without E, and with the present C
  Matrix first_c, u;
  Matrix guide; // absent, or (CU)ᵀ for a strictly positive-real system with D = 0
  Measure measure;
  double margin;
  Matrix normals, bounds,
      weights;            // of the conditions ⟨normal, Z⟩ ≥ bound; the first `count` hold one
  Index count, permanent; // the first conditions are never dropped
} Repair;

static Matrix as_change(const Repair *repair, Matrix stacked) {
  return matrix_over(stacked.re, repair->system.c.rows, repair->system.c.cols, REAL);
}

static void make_room(Job *job, Repair *repair, Index more) {
  if (repair->count + more <= repair->bounds.rows) return;
  Index added = repair->count + more;
  repair->normals =
      new_beside(job, repair->normals, new_matrix(job, repair->normals.rows, added, REAL));
  repair->bounds = new_stacked(job, repair->bounds, new_matrix(job, added, 1, REAL));
  repair->weights = new_stacked(job, repair->weights, new_matrix(job, added, 1, REAL));
}

// Adds ⟨gradient, Z⟩ ≤ slack.
static void store_condition(Job *job, Repair *repair, Matrix gradient, double slack) {
  double size = frobenius_norm(job, gradient);
  if (!(size > 0 && isfinite(size))) return;
  Matrix normal = as_change(repair, column(repair->normals, repair->count));
  copy_matrix(gradient, normal);
  scale_matrix(-1 / size, normal);
  AT(repair->weights, repair->count, 0) = 0;
  AT(repair->bounds, repair->count++, 0) = -slack / size;
}

// (zI − A)⁻¹B at a frequency.
static Matrix new_state_response(Job *job, StateSpace s, double frequency) {
  Matrix x = new_copy_as(job, s.b, COMPLEX);
  Lu pencil = lu_factor(job, new_shifted_pencil(job, s, boundary_point(s.domain, frequency)));
  lu_solve(job, LEFT, PLAIN, pencil, x);
  return x;
}

// Re vᴴ(C + ΔC)Xu ≤ (1 − margin)(level − Re vᴴDu) for the state response X, once u and v have the
// norm 1. C = 0 meets all these, as margin times the guide does if there is one.
static void add_condition(Job *job, Repair *repair, Matrix states, Matrix u, Matrix v) {
  double lengths = frobenius_norm(job, u) * frobenius_norm(job, v);
  Matrix x = new_product(job, PLAIN, states, PLAIN, u);
  double direct = inner_product(job, v, new_product(job, PLAIN, repair->system.d, PLAIN, u)).re;
  double dynamic = inner_product(job, v, new_product(job, PLAIN, repair->first_c, PLAIN, x)).re;
  double room = larger(passive_level(repair->measure) * lengths - direct, 0);

  solve_triangular(job, LEFT, UPPER, PLAIN, repair->u, x);
  double kept = repair->margin * room;
  if (is_present(repair->guide))
    kept +=
        repair->margin * inner_product(job, new_product(job, PLAIN, repair->guide, PLAIN, u), x).re;
  store_condition(job, repair, real_part(new_product(job, PLAIN, v, ADJOINT, x)),
                  room - kept - dynamic);
}

static Matrix new_negated(Job *job, Matrix a) {
  Matrix negated = new_copy(job, a);
  scale_matrix(-1, negated);
  return negated;
}

static ImaginaryEigenvectors level_eigenvectors(Job *job, const Repair *repair, double level,
                                                LqRows *rows) {
  StateSpace image = new_continuous_image(job, repair->system);
  LevelProblem problem = new_level_problem(job, image, repair->measure, level);
  int warnings = job->warning_count;
  ImaginaryEigenvectors found = shh_imaginary_eigenvectors(job, new_lq_pencil(job, problem.data));
  job->warning_count = warnings; // any vectors give valid conditions
  *rows = split_lq_rows(job, found.vectors, image.a.rows, problem.data.b.cols);
  for (Index k = 0; k < found.vectors.cols; k++)
    found.frequencies[k] =
        frequency_from_image(repair->system.domain, problem.rate * found.frequencies[k]);
  return found;
}

typedef struct {
  Repair *repair;
  double level;
} Crossings;

static void add_crossings(Job *job, void *context) {
  Repair *repair = ((Crossings *)context)->repair;
  StateSpace s = repair->system;
  LqRows rows;
  ImaginaryEigenvectors found =
      level_eigenvectors(job, repair, ((Crossings *)context)->level, &rows);
  for (Index k = 0; k < found.vectors.cols; k++) {
    Mark start = mark(job);
    Matrix both = column(rows.input, k), u = row_range(both, 0, s.b.cols);
    add_condition(job, repair, new_state_response(job, s, found.frequencies[k]), u,
                  repair->measure == GAIN ? trailing(both, s.b.cols, 0) : new_negated(job, u));
    release(job, start);
  }
}

// A band has its deepest condition where it is worst. It may also reach an end and have no edge.
static void add_worst_point(Job *job, Repair *repair, double frequency) {
  Mark start = mark(job);
  StateSpace s = repair->system;
  Matrix states = new_state_response(job, s, frequency), g = new_copy_as(job, s.d, COMPLEX);
  gemm(job, 1, PLAIN, s.c, PLAIN, states, 1, g);
  if (repair->measure == GAIN) {
    Svd parts = svd(job, g, THIN_VECTORS);
    add_condition(job, repair, states, column(parts.v, 0), column(parts.u, 0));
  } else {
    make_hermitian(g);
    Matrix u = column(hermitian_eigen(job, g, true).vectors, 0);
    add_condition(job, repair, states, u, new_negated(job, u));
  }
  release(job, start);
}

// Where D + Dᵀ is singular, it leaves no room at high frequencies. The real part there is
// (CB − BᵀCᵀ)/2iω, which must vanish on the kernel: vᵀCBu = uᵀCBv for each two of its vectors. The
// margin is then taken from the system with C = Bᵀ(UUᵀ)⁻¹, which is always positive real.
static void prepare_for_infinity(Job *job, Repair *repair, double size, double tolerance) {
  StateSpace s = repair->system;
  Matrix symmetric = new_copy(job, s.d);
  make_hermitian(symmetric);
  HermitianEigen eigen = hermitian_eigen(job, symmetric, true);
  Index count = 0;
  while (count < s.d.rows && eigen.values[count] <= tolerance * frobenius_norm(job, s.d)) count++;
  if (count == 0) return;

  repair->guide = new_copy(job, s.b);
  solve_triangular(job, LEFT, UPPER, PLAIN, repair->u, repair->guide);
  Matrix kernel = column_range(eigen.vectors, 0, count);
  Matrix reached = new_product(job, PLAIN, repair->guide, PLAIN, kernel);
  Matrix present = new_product(job, PLAIN, repair->first_c, PLAIN, repair->u);
  scale_matrix(size / frobenius_norm(job, repair->guide), repair->guide);
  make_room(job, repair, count * count);
  Matrix gradient = new_uninitialized(job, s.c.rows, s.c.cols, REAL);
  for (Index j = 0; j < count; j++)
    for (Index i = 0; i < count; i++) {
      if (i == j) continue;
      gemm(job, 1, PLAIN, column(kernel, i), TRANSPOSED, column(reached, j), 0, gradient);
      gemm(job, -1, PLAIN, column(kernel, j), TRANSPOSED, column(reached, i), 1, gradient);
      store_condition(job, repair, gradient, -inner_product(job, gradient, present).re);
    }
  repair->permanent = repair->count;
}

// The level lies inside the shallowest band, where the pencil is regular and every band has edges.
static void add_conditions(Job *job, Repair *repair, Passivity found) {
  StateSpace s = repair->system;
  make_room(job, repair, found.count + 2 * (s.a.rows + s.b.cols + s.c.rows));
  double shallowest = INFINITY;
  for (Index i = 0; i < found.count; i++) {
    shallowest = smaller(shallowest, found.bands[i].violation);
    if (isfinite(found.bands[i].worst)) add_worst_point(job, repair, found.bands[i].worst);
  }
  Mark start = mark(job);
  Crossings crossings = {repair, passive_level(repair->measure) + shallowest / 2};
  (void)attempt(job, add_crossings, &crossings);
  release(job, start);
}

// Sets C, and returns ‖Z‖. Idle conditions are dropped once they outnumber the others by far.
static double meet_conditions(Job *job, Repair *repair) {
  Mark start = mark(job);
  Matrix normals = column_range(repair->normals, 0, repair->count);
  Matrix weights = row_range(repair->weights, 0, repair->count);
  solve_least_distance(job, normals, row_range(repair->bounds, 0, repair->count), weights);
  Matrix change = as_change(repair, new_product(job, PLAIN, normals, PLAIN, weights));
  double size = frobenius_norm(job, change);
  solve_triangular(job, RIGHT, UPPER, PLAIN, repair->u, change);
  copy_matrix(repair->first_c, repair->system.c);
  add_scaled(job, 1, change, repair->system.c);
  release(job, start);

  enum { KEPT_WHEN_IDLE = 200 };
  Index kept = 0;
  for (Index k = 0; k < repair->count; k++) {
    if (AT(weights, k, 0) == 0 && k >= repair->permanent && k < repair->count - KEPT_WHEN_IDLE)
      continue;
    copy_matrix(column(normals, k), column(normals, kept));
    AT(repair->bounds, kept, 0) = AT(repair->bounds, k, 0);
    AT(weights, kept++, 0) = AT(weights, k, 0);
  }
  repair->count = kept;
  return size;
}

// The balanced proper part without E, and the matrix that takes the given state to its state.
static StateSpace new_standard_form(Job *job, StateSpace given, Matrix *coordinates) {
  StateSpace s = new_state_space_copy(job, given);
  const double *first = new_reciprocals(job, balance_system(job, s), s.a.rows);
  *coordinates = new_identity(job, s.a.rows, REAL);
  if (is_present(s.e)) {
    SplitSystem split = split_descriptor(job, s);
    s = split.proper;
    absorb_descriptor(job, &s, 0);
    *coordinates = split.coordinates;
    scale_lines(new_reciprocals(job, balance_system(job, s), s.a.rows), *coordinates, NULL);
  }
  scale_lines(NULL, *coordinates, first);
  return s;
}

static void require_repairable(Job *job, StateSpace s, Measure measure, double tolerance) {
  Model model = new_model(job, s, ALL_STATES);
  if (!has_stable_poles(job, &model))
    fail(job, NO_SOLUTION,
         "A has the pole %s, which is not stable and which C cannot move; mirror it first",
         spell_eigenvalue(least_stable_pole(&model), model.scale).text);
  double excess = measure_response(job, measure, s.d) - passive_level(measure);
  if (excess > tolerance * frobenius_norm(job, s.d))
    fail(job, NO_SOLUTION, "G(∞) itself violates passivity by %g, which C cannot change; %s",
         excess, measure == GAIN ? "scale D to a norm below 1" : "make D + Dᵀ positive definite");
}

// A little of every state is added to B, which bounds the change where the inputs hardly reach.
static Matrix new_gramian_factor(Job *job, StateSpace s) {
  Matrix floor = new_identity(job, s.a.rows, REAL);
  scale_matrix(largest_entry(s.b) > 0 ? 1e-6 * largest_entry(s.b) : 1, floor);
  int warnings = job->warning_count;
  Matrix u = lyapunov_factor(job, s.domain, s.a, no_matrix(), new_beside(job, s.b, floor)).x;
  job->warning_count = warnings; // it only weighs the change
  return u;
}

// The least violation that was half the one before, and its step.
typedef struct {
  double violation;
  int step;
} Progress;

// More active conditions than unknowns show that they contradict each other by roundoff.
static void require_progress(Job *job, const Repair *repair, Passivity found, int step,
                             Progress *progress) {
  enum { MOST_STEPS = 300, PATIENCE = 60 };
  double violation = 0;
  for (Index i = 0; i < found.count; i++) violation = larger(violation, found.bands[i].violation);
  if (violation < progress->violation / 2) *progress = (Progress){violation, step};
  Index active = 0;
  for (Index k = 0; k < repair->count; k++) active += AT(repair->weights, k, 0) > 0;
  if (step == MOST_STEPS || step > progress->step + PATIENCE ||
      active > 2 * repair->normals.rows + 20)
    fail(job, NO_CONVERGENCE,
         "a violation of %.1e is left after %d steps; give a larger margin or tolerance, or a D "
         "that is strictly passive",
         violation, step);
}

Enforcement enforce_passivity(Job *job, StateSpace given, Measure measure, double tolerance,
                              double margin) {
  Enforcement result = {new_copy(job, given.c), 0, 0};
  Passivity found = check_passivity(job, given, measure, tolerance);
  if (found.passive) return result;
  Matrix coordinates;
  StateSpace s = new_standard_form(job, given, &coordinates), changed = given;
  require_repairable(job, s, measure, tolerance);
  if (found.fault) fail(job, NO_SOLUTION, "C cannot mend this system, as %s", found.fault);
  Repair repair = {.system = s,
                   .first_c = new_copy(job, s.c),
                   .u = new_gramian_factor(job, s),
                   .measure = measure,
                   .margin = margin,
                   .normals = new_matrix(job, s.c.rows * s.c.cols, 0, REAL),
                   .bounds = new_matrix(job, 0, 1, REAL),
                   .weights = new_matrix(job, 0, 1, REAL)};
  double whole = frobenius_norm(job, new_product(job, PLAIN, s.c, PLAIN, repair.u));
  if (measure != GAIN && s.domain == CONTINUOUS)
    prepare_for_infinity(job, &repair, whole, tolerance);
  changed.c = result.c;
  Progress progress = {INFINITY, 0};
  while (found.count > 0) {
    require_progress(job, &repair, found, result.steps++, &progress);
    add_conditions(job, &repair, found);
    result.change = meet_conditions(job, &repair) / whole;

    // The verdict is on the system as it will be returned.
    Mark start = mark(job);
    Matrix change = new_copy(job, s.c);
    add_scaled(job, -1, repair.first_c, change);
    copy_matrix(given.c, result.c);
    gemm(job, 1, PLAIN, change, PLAIN, coordinates, 1, result.c);
    release(job, start);
    found = check_passivity(job, changed, measure, tolerance);
    report_progress(job, result.steps / (result.steps + 10.0));
  }
  if (!found.passive) fail(job, NO_CONVERGENCE, "after the change of C, %s", found.fault);
  return result;
}
