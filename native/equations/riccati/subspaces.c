// The two deflating subspaces of a Riccati equation, verified, whether or not they are graphs.
#include "dense/joined.h"
#include "dense/qr.h"
#include "equations/riccati/diagnosis.h"
#include "equations/riccati/equation.h"
#include "equations/riccati/methods.h"
#include "equations/schur_pencil.h"
#include "equations/selection.h"
#include "equations/wording.h"
#include "kernels/gemm.h"

// How far an eigenvalue on the boundary, which is defective, may seem to lie from it.
#define BOUNDARY_BLUR 1e-6

typedef struct {
  TimeDomain domain;
  Pencil pencil;
  const RiccatiOptions *options;
  double angle;
  RiccatiSubspaces found;
  double margin; // the least of either subspace on its own side, relative to the pencil
} Search;

// A := A[cI −sI; sI cI] (RIGHT), or A := that matrix times A (LEFT).
static void turn_halves(Job *job, Side side, double angle, Matrix a) {
  Index n = (side == LEFT ? a.rows : a.cols) / 2;
  Matrix first = side == LEFT ? row_range(a, 0, n) : column_range(a, 0, n);
  Matrix second = side == LEFT ? row_range(a, n, n) : column_range(a, n, n);
  Matrix kept = new_copy(job, first);
  double s = side == LEFT ? -sin(angle) : sin(angle);
  scale_matrix(cos(angle), a);
  add_scaled(job, s / cos(angle), second, first);
  add_scaled(job, -s, kept, second);
}

static Pencil new_pencil_copy(Job *job, Pencil p) {
  return (Pencil){new_copy(job, p.a), new_copy(job, p.e)};
}

static Splitting split_by_qz(Job *job, const Search *search) {
  Index n = search->pencil.a.rows / 2;
  bool continuous = search->domain == CONTINUOUS;
  Pencil first = new_pencil_copy(job, search->pencil), second = new_pencil_copy(job, first);
  Matrix inside = selected_subspace(job, first.a, first.e,
                                    (Selection){continuous ? LEFTMOST : SMALLEST, n, NULL});
  return (Splitting){inside,
                     selected_subspace(job, second.a, second.e,
                                       (Selection){continuous ? RIGHTMOST : LARGEST, n, NULL}),
                     0};
}

// Generalized doubling is subspace iteration from [I; 0] and from [0; I]. Where one of those lacks
// a direction of its goal, the same pencil in turned coordinates serves.
static Splitting split_by_squaring(Job *job, const Search *search) {
  Pencil p = new_pencil_copy(job, search->pencil);
  if (search->domain == CONTINUOUS) {
    double gamma =
        search->options->shift > 0 ? search->options->shift : 1.137 * pencil_size(job, p.a, p.e);
    add_scaled(job, gamma, search->pencil.e, p.a);
    scale_matrix(-gamma, p.e);
    add_scaled(job, 1, search->pencil.a, p.e);
  }
  if (search->options->method == RICCATI_DISC) return split_by_disc_function(job, p);
  turn_halves(job, RIGHT, search->angle, p.a);
  turn_halves(job, RIGHT, search->angle, p.e);
  Splitting splitting = split_by_generalized_doubling(job, p);
  turn_halves(job, LEFT, search->angle, splitting.inside);
  turn_halves(job, LEFT, search->angle, splitting.outside);
  return splitting;
}

// The eigenvalues of the pencil on a subspace, whose defects go into the residual and the margin.
static Complex *examine(Job *job, Search *search, Matrix basis, double side) {
  Index n = basis.cols;
  Pencil p = search->pencil;
  double norm_a = larger(frobenius_norm(job, p.a), DBL_MIN),
         norm_e = larger(frobenius_norm(job, p.e), DBL_MIN);
  Matrix images = new_beside(job, new_product(job, PLAIN, p.a, PLAIN, basis),
                             new_product(job, PLAIN, p.e, PLAIN, basis));
  Matrix levelled = new_copy(job, images);
  scale_matrix(1 / norm_a, column_range(levelled, 0, n));
  scale_matrix(1 / norm_e, column_range(levelled, n, n));
  qr_apply(job, LEFT, ADJOINT, qr_factor_pivoted(job, levelled, n), images);
  double residual = frobenius_norm(job, trailing(levelled, n, n));
  if (!isfinite(residual))
    fail(job, NO_CONVERGENCE, "the iteration overflowed; use the method 'qz'");
  search->found.residual = larger(search->found.residual, residual);

  Complex *eigenvalues = new_eigenvalues(job, quadrant(images, 0, 0), quadrant(images, 0, 1));
  double scale = search->domain == CONTINUOUS ? norm_a / norm_e : 1;
  for (Index i = 0; i < n; i++) {
    double margin = side * stability_margin(search->domain, eigenvalues[i]) / scale;
    search->margin = isnan(margin) ? -INFINITY : smaller(search->margin, margin);
  }
  return eigenvalues;
}

static void run_search(Job *job, void *context) {
  Search *search = context;
  Splitting s = search->options->method == RICCATI_QZ ? split_by_qz(job, search)
                                                      : split_by_squaring(job, search);
  search->found = (RiccatiSubspaces){.stable = s.inside, .unstable = s.outside, .steps = s.steps};
  search->margin = INFINITY;
  search->found.eigenvalues = examine(job, search, s.inside, 1);
  examine(job, search, s.outside, -1);
  if (search->margin < -BOUNDARY_BLUR || search->found.residual > 1e-6)
    fail(job, NO_CONVERGENCE, "the iteration came to a wrong subspace; use the method 'qz'");
}

static Search find_subspaces(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  static const double angles[] = {0, 0.6, 2.1};
  Search search = {.domain = p->domain, .pencil = compressed_pencil(job, p), .options = options};
  Search best = {.found.residual = INFINITY};
  int tries = options->method == RICCATI_GENERALIZED_DOUBLING ? 3 : 1;
  Status status = OK;
  for (int k = 0; k < tries && best.found.residual > 1e-13; k++) {
    search.angle = angles[k];
    status = attempt(job, run_search, &search);
    if (status == OK && search.found.residual < best.found.residual) best = search;
  }
  if (!is_present(best.found.stable)) fail(job, status, "%s", job->message);
  return best;
}

static Estimate estimate_from_subspaces(Job *job, const RiccatiProblem *p, RiccatiOptions options,
                                        RiccatiMethod method) {
  options.method = method;
  RiccatiSubspaces found = find_subspaces(job, p, &options).found;
  return (Estimate){.x = graph_of_subspace(job, found.stable, p->e), .steps = found.steps};
}

Estimate disc_method(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  return estimate_from_subspaces(job, p, *options, RICCATI_DISC);
}

Estimate generalized_doubling_method(Job *job, const RiccatiProblem *p,
                                     const RiccatiOptions *options) {
  return estimate_from_subspaces(job, p, *options, RICCATI_GENERALIZED_DOUBLING);
}

typedef struct {
  const Equation *eq;
  RiccatiOptions options;
  Search search;
} Request;

static void run_whole_search(Job *job, void *context) {
  Request *request = context;
  request->search = find_subspaces(job, &request->eq->problem, &request->options);
}

// The state is Dx̃ and the costate Lμ̃.
static void unscale_basis(Job *job, const Equation *eq, Matrix basis) {
  scale_lines(eq->right, row_range(basis, 0, eq->states), NULL);
  scale_lines(eq->left, trailing(basis, eq->states, 0), NULL);
  orthonormalize(job, basis);
}

RiccatiSubspaces riccati_subspaces(Job *job, RiccatiProblem problem, RiccatiOptions options) {
  Equation eq = new_equation(job, problem, !options.unbalanced);
  if (eq.states == 0) return (RiccatiSubspaces){.stable = eq.problem.a, .unstable = eq.problem.a};
  if (problem.domain == CONTINUOUS) refuse_singular_data(job, &eq, EPSILON / 4);
  options.shift /= eq.time_unit;
  Request request = {&eq, options, {0}};
  Status status = attempt(job, run_whole_search, &request);
  if (status != OK) {
    Failure failure = latest_failure(job);
    Complex lambda;
    if (find_boundary_eigenvalue(job, &eq, &lambda)) refuse_boundary_eigenvalue(job, &eq, lambda);
    fail(job, status, "%s", failure.message);
  }

  RiccatiSubspaces found = request.search.found;
  if (request.search.margin <= 1e-7)
    warn(job, "NEAR_BOUNDARY",
         "an eigenvalue can hardly be told from the %s, so the subspaces may meet",
         boundary_name(problem.domain));
  if (found.residual > NOTABLE_ERROR)
    warn(job, "LARGE_RESIDUAL",
         "the subspaces have the residual %.1e; the method 'qz' is more accurate", found.residual);
  unscale_basis(job, &eq, found.stable);
  unscale_basis(job, &eq, found.unstable);
  for (Index i = 0; i < eq.states; i++)
    found.eigenvalues[i] = c_scale(eq.time_unit, found.eigenvalues[i]);
  return found;
}
