// The routines for graph bases and the iterations on them.
#include "base/call.h"
#include "dense/joined.h"
#include "dense/qr.h"
#include "dense/svd.h"
#include "hamiltonian/graph_basis.h"
#include "hamiltonian/graph_iteration.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"

// The span is that of U, but its columns have like norms and are known to be independent.
static Matrix take_basis(Job *job, Call *call) {
  Matrix u = take_matrix(call, ANY, ANY);
  if (u.cols > u.rows) fail(job, INVALID_INPUT, "U must have no more columns than rows");
  for (Index j = 0; j < u.cols; j++)
    scale_by_power_of_two(-exponent_of(largest_entry(column(u, j))), column(u, j));
  Index rank = qr_rank(qr_factor_pivoted(job, new_copy(job, u), u.cols), 16 * EPSILON);
  if (rank < u.cols)
    fail(job, INVALID_INPUT, "U has %td columns but the rank %td; give independent columns", u.cols,
         rank);
  return u;
}

static NO_RETURN void refuse_basis(Job *job) {
  fail(job, INVALID_INPUT, "U has dependent columns; give independent ones");
}

static void run_graph_basis(Job *job, Call *call) {
  Matrix u = take_basis(job, call);
  GraphBasis graph = new_graph_basis(job, u.rows, u.cols, field_of(u));
  if (!find_graph_basis(job, u, take_number(call), &graph)) refuse_basis(job);
  put_matrix(call, new_graph_columns(job, &graph));
  put_matrix(call, graph.x);
  put_list(call, u.rows);
  for (Index i = 0; i < u.rows; i++) put_number(call, (double)graph.order[i]);
}

// Fails unless the matrix is within the tolerance of all structures of being Hermitian.
static void require_hermitian(Job *job, Matrix a, double size, const char *complaint) {
  make_skew_hermitian(a);
  double defect = frobenius_norm(job, a);
  if (defect > 1e-10 * size)
    fail(job, NOT_STRUCTURED, "%s should vanish, but has the relative norm %.1e", complaint,
         2 * defect / size);
}

static void run_lagrangian_basis(Job *job, Call *call) {
  Matrix u = take_basis(job, call);
  Index n = u.cols;
  if (u.rows != 2 * n) fail(job, INVALID_INPUT, "U must have twice as many rows as columns");
  double size = frobenius_norm(job, u);
  require_hermitian(job, new_product(job, ADJOINT, row_range(u, 0, n), PLAIN, row_range(u, n, n)),
                    size * size, "U does not span a Lagrangian subspace: UᴴJU");
  LagrangianBasis graph = new_lagrangian_basis(job, n, field_of(u));
  if (!find_lagrangian_basis(job, u, take_number(call), &graph)) refuse_basis(job);
  write_lagrangian_columns(&graph, u);
  put_matrix(call, u);
  put_matrix(call, graph.x);
  put_list(call, n);
  for (Index i = 0; i < n; i++) put_number(call, graph.swapped[i]);
  put_number(call, graph.defect);
}

static void run_subpencil(Job *job, Call *call) {
  Matrix m = take_square_matrix(call);
  make_hermitian(m);
  HamiltonianPencil pencil = new_hamiltonian_subpencil(job, m, take_integer(call, 0, m.rows / 2));
  put_matrix(call, pencil.e);
  put_matrix(call, pencil.a);
}

// How far EU and AU are from spanning one space, relative to the norms of E and A.
static double deflation_residual(Job *job, HamiltonianPencil p, Matrix u) {
  Matrix eu = new_product(job, PLAIN, p.e, PLAIN, u), au = new_product(job, PLAIN, p.a, PLAIN, u);
  scale_matrix(1 / frobenius_norm(job, p.e), eu);
  scale_matrix(1 / frobenius_norm(job, p.a), au);
  return svd(job, new_beside(job, eu, au), VALUES_ONLY).values[u.cols] / spectral_norm(job, u);
}

// The least singular value of both bases together. With a Jordan block on the axis the iterations
// converge too, but to subspaces that meet.
static double separation_of(Job *job, Matrix stable, Matrix unstable) {
  if (!is_present(stable) || !is_present(unstable)) return 0;
  if (is_empty(stable)) return 1;
  return svd(job, new_beside(job, stable, unstable), VALUES_ONLY).values[stable.rows - 1];
}

static void run_inverse_free(Job *job, Call *call) {
  Matrix a = take_square_matrix(call), e = take_optional_matrix(call, a.rows, a.rows);
  InverseFreeMethod method =
      (InverseFreeMethod)take_integer(call, INVERSE_FREE_SIGN, INVERSE_FREE_DOUBLING);
  if (a.rows % 2 != 0) fail(job, INVALID_INPUT, "A must have an even order");
  if (!is_present(e)) e = new_identity(job, a.rows, REAL);
  scale_by_power_of_two(-exponent_of(largest_entry(e)), e);
  scale_by_power_of_two(-exponent_of(largest_entry(a)), a);
  Field field = common_field(a, e);
  Matrix turned = new_copy(job, e);
  multiply_by_j(RIGHT, PLAIN, turned);
  require_hermitian(job, new_product(job, PLAIN, turned, ADJOINT, a),
                    frobenius_norm(job, e) * frobenius_norm(job, a),
                    "the pencil is not Hamiltonian: EJAᴴ + AJEᴴ");

  HamiltonianPencil given = {e, a}, p = {new_copy_as(job, e, field), new_copy_as(job, a, field)};
  int steps = separate_half_planes(job, method, p);
  Matrix stable = steps > 0 ? new_lagrangian_kernel(job, p.a) : no_matrix();
  Matrix unstable = steps > 0 ? new_lagrangian_kernel(job, p.e) : no_matrix();
  double separation = separation_of(job, stable, unstable);
  if (separation < 1e-12)
    fail(job, NO_SOLUTION,
         "the pencil has an imaginary or infinite eigenvalue, or is singular, so it has no stable "
         "subspace of half its order; shhStableSubspace takes such pencils");
  double residual = is_empty(a) ? 0
                                : larger(deflation_residual(job, given, stable),
                                         deflation_residual(job, given, unstable));
  if (residual > 1e-8 || separation < 1e-6)
    warn(job, "NEAR_BOUNDARY",
         "the two subspaces are %.1e apart, and their residual is %.1e: an eigenvalue is next to "
         "the imaginary axis, or the pencil is badly scaled",
         separation, residual);
  put_matrix(call, stable);
  put_matrix(call, unstable);
  put_number(call, steps);
  put_number(call, residual);
}

const Routine graph_routines[] = {
    {"permutedGraphBasis", run_graph_basis},
    {"lagrangianGraphBasis", run_lagrangian_basis},
    {"hamiltonianSubpencil", run_subpencil},
    {"inverseFreeSubspaces", run_inverse_free},
    {NULL, NULL},
};
