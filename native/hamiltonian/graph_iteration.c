#include "hamiltonian/graph_iteration.h"

#include "dense/joined.h"
#include "dense/lu.h"
#include "dense/qr.h"
#include "hamiltonian/graph_basis.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"

// Each step at worst doubles the distance of an eigenvalue from the boundary, so this many reach
// eigenvalues far closer to it than roundoff.
enum { MOST_STEPS = 90 };

// B := JAᴴ.
static void copy_adjoint_through_j(Job *job, Matrix a, Matrix b) {
  copy_op(job, ADJOINT, a, b);
  multiply_by_j(LEFT, PLAIN, b);
}

// [Eᴴ; JAᴴ] spans a Lagrangian subspace, and any other basis of it gives an equivalent pencil.
static bool normalize_hamiltonian(Job *job, HamiltonianPencil p, LagrangianBasis *graph) {
  Mark start = mark(job);
  Index order = p.a.rows;
  Matrix u = new_uninitialized(job, 2 * order, order, field_of(p.a));
  copy_op(job, ADJOINT, p.e, row_range(u, 0, order));
  copy_adjoint_through_j(job, p.a, row_range(u, order, order));
  bool regular = find_lagrangian_basis(job, u, GRAPH_THRESHOLD, graph);
  if (regular) {
    write_lagrangian_columns(graph, u);
    copy_op(job, ADJOINT, row_range(u, 0, order), p.e);
    copy_op(job, ADJOINT, row_range(u, order, order), p.a);
    multiply_by_j(RIGHT, PLAIN, p.a);
  }
  release(job, start);
  return regular;
}

// For EJEᴴ = AJAᴴ, the Lagrangian subspace is that of [E₁ A₂ E₂ A₁]ᴴ.
static bool normalize_symplectic(Job *job, HamiltonianPencil p, LagrangianBasis *graph) {
  Mark start = mark(job);
  Index order = p.a.rows, n = order / 2;
  Matrix parts[] = {column_range(p.e, 0, n), column_range(p.a, n, n), column_range(p.e, n, n),
                    column_range(p.a, 0, n)};
  Matrix u = new_uninitialized(job, 2 * order, order, field_of(p.a));
  for (int k = 0; k < 4; k++) copy_op(job, ADJOINT, parts[k], row_range(u, k * n, n));
  bool regular = find_lagrangian_basis(job, u, GRAPH_THRESHOLD, graph);
  if (regular) {
    write_lagrangian_columns(graph, u);
    for (int k = 0; k < 4; k++) copy_op(job, ADJOINT, row_range(u, k * n, n), parts[k]);
  }
  release(job, start);
  return regular;
}

HamiltonianPencil new_hamiltonian_subpencil(Job *job, Matrix m, Index n) {
  Index order = 2 * n, extra = m.rows - order;
  Field field = field_of(m);
  HamiltonianPencil p = {new_matrix(job, order, order, field),
                         new_matrix(job, order, order, field)};
  Mark start = mark(job);
  GraphBasis last = new_graph_basis(job, m.rows, extra, field);
  LagrangianBasis graph = new_lagrangian_basis(job, order, field);
  bool regular = find_graph_basis(job, column_range(m, order, extra), GRAPH_THRESHOLD, &last);
  if (regular) {
    // Rows W that annihilate the last columns leave λW[J; 0] − WM in the first ones.
    Matrix w = new_graph_annihilator(job, &last);
    gemm(job, 1, PLAIN, w, PLAIN, column_range(m, 0, order), 0, p.a);
    copy_matrix(column_range(w, 0, order), p.e);
    multiply_by_j(RIGHT, PLAIN, p.e);
    regular = normalize_hamiltonian(job, p, &graph);
  }
  if (!regular)
    fail(job, SINGULAR_PENCIL,
         "the even pencil is singular, as its last %td columns are dependent; leave out the "
         "variables that act on nothing",
         extra);
  release(job, start);
  return p;
}

static double log_determinant(Job *job, Matrix a) {
  Mark start = mark(job);
  Lu lu = lu_factor(job, new_copy(job, a));
  double sum = 0;
  for (Index i = 0; i < a.rows; i++) sum += log2(c_abs(entry(lu.factors, i, i)));
  release(job, start);
  return sum;
}

// The power of two nearest to the geometric mean of the |λ|; 1 if one is 0 or ∞.
static double mean_modulus(Job *job, HamiltonianPencil p) {
  double exponent = (log_determinant(job, p.a) - log_determinant(job, p.e)) / (double)p.a.rows;
  return fabs(exponent) < 1000 ? exp2(round(exponent)) : 1;
}

// With CA = SE, the pencil λSE − (SA + CE)/2 has the eigenvalues (λ + 1/λ)/2, and λCE − SA has λ².
static bool advance(Job *job, InverseFreeMethod method, HamiltonianPencil p, GraphBasis *graph) {
  Mark start = mark(job);
  Index order = p.a.rows;
  Matrix both = new_stacked(job, p.a, p.e);
  bool regular = find_graph_basis(job, both, GRAPH_THRESHOLD, graph);
  if (regular) {
    Matrix w = new_graph_annihilator(job, graph);
    Matrix c = column_range(w, 0, order), minus_s = column_range(w, order, order);
    Matrix a = row_range(both, 0, order), e = row_range(both, order, order);
    if (method == INVERSE_FREE_SIGN) {
      gemm(job, -1, PLAIN, minus_s, PLAIN, e, 0, p.e);
      gemm(job, -0.5, PLAIN, minus_s, PLAIN, a, 0, p.a);
      gemm(job, 0.5, PLAIN, c, PLAIN, e, 1, p.a);
    } else {
      gemm(job, 1, PLAIN, c, PLAIN, e, 0, p.e);
      gemm(job, -1, PLAIN, minus_s, PLAIN, a, 0, p.a);
    }
  }
  release(job, start);
  return regular;
}

// (E, A) := (A − E, A + E), which takes λ to (λ + 1)/(λ − 1): −1 to 0, and 1 to ∞.
static void cayley_transform(Job *job, HamiltonianPencil p) {
  Mark start = mark(job);
  Matrix e = new_copy(job, p.e);
  copy_matrix(p.a, p.e);
  add_scaled(job, -1, e, p.e);
  add_scaled(job, 1, e, p.a);
  release(job, start);
}

// An eigenvalue that is still on its way halves or doubles the change; rounding errors keep it
// level.
static bool has_settled(double change, double previous) {
  return change <= 1e-14 || (change < 1e-8 && change > 0.7 * previous && change < 1.4 * previous);
}

// Eigenvalues near 0, ∞ or the unit circle hardly move the pencil either, so a small change alone
// proves nothing. In the limit A and E have half rank.
static bool has_half_rank(Job *job, Matrix a) {
  Mark start = mark(job);
  Index n = a.rows / 2;
  Qr qr = qr_factor_pivoted(job, new_copy(job, a), n);
  bool half = largest_entry(trailing(qr.factors, n, n)) <= 1e-6;
  release(job, start);
  return half;
}

int separate_half_planes(Job *job, InverseFreeMethod method, HamiltonianPencil p) {
  Index order = p.a.rows;
  bool sign = method == INVERSE_FREE_SIGN;
  Mark start = mark(job);
  GraphBasis products = new_graph_basis(job, 2 * order, order, field_of(p.a));
  LagrangianBasis graph = new_lagrangian_basis(job, order, field_of(p.a));
  Matrix before = new_matrix(job, order, order, field_of(p.a));

  scale_matrix(mean_modulus(job, p), p.e);
  if (!sign) cayley_transform(job, p);
  int steps = 0;
  double change = INFINITY;
  for (int step = 1; step <= MOST_STEPS && steps == 0; step++) {
    if (!(sign ? normalize_hamiltonian : normalize_symplectic)(job, p, &graph)) break;
    double previous = change;
    add_scaled(job, -1, graph.x, before);
    change = largest_entry(before);
    copy_matrix(graph.x, before);
    if (has_settled(change, previous)) {
      Mark trial = mark(job);
      HamiltonianPencil limit = {new_copy(job, p.e), new_copy(job, p.a)};
      if (sign) cayley_transform(job, limit);
      if (has_half_rank(job, limit.a) && has_half_rank(job, limit.e)) steps = step;
      release(job, trial);
    }
    if (steps == 0 && !advance(job, method, p, &products)) break;
    checkpoint(job);
  }
  if (steps > 0 && sign) cayley_transform(job, p);
  release(job, start);
  return steps;
}

// The kernel is Lagrangian, so it is J times its orthogonal complement, the span of Aᴴ.
Matrix new_lagrangian_kernel(Job *job, Matrix a) {
  Index n = a.rows / 2;
  Matrix kernel = new_uninitialized(job, 2 * n, n, field_of(a));
  Mark start = mark(job);
  Qr independent = qr_factor_pivoted(job, new_op(job, ADJOINT, a), n);
  for (Index j = 0; j < n; j++)
    copy_adjoint_through_j(job, row(a, independent.order[j]), column(kernel, j));
  LagrangianBasis graph = new_lagrangian_basis(job, n, field_of(a));
  bool found = find_lagrangian_basis(job, kernel, GRAPH_THRESHOLD, &graph);
  if (found) write_lagrangian_columns(&graph, kernel);
  release(job, start);
  return found ? kernel : no_matrix();
}
