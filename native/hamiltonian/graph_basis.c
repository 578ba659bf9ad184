#include "hamiltonian/graph_basis.h"

#include "dense/lu.h"
#include "dense/qr.h"
#include "kernels/gemm.h"
#include "kernels/reflector.h"

// An earlier choice of rows is kept while it gives an X within this many thresholds: exchanges
// starting from a larger X would cancel.
enum { TOLERATED_EXCESS = 8 };

typedef struct {
  Index i, j;
  double size;
} Pivot;

static Pivot largest_pivot(Matrix x) {
  Pivot best = {0, 0, 0};
  for (Index j = 0; j < x.cols; j++)
    for (Index i = 0; i < x.rows; i++) {
      double size = c_abs2(entry(x, i, j));
      if (size > best.size) best = (Pivot){i, j, size};
    }
  best.size = sqrt(best.size);
  return best;
}

// Each exchange multiplies the volume of the chosen rows by more than the threshold, so few are
// made; this bound only stops a cycle of rounding errors at a threshold next to the least.
static Index most_exchanges(Matrix x) { return 100 * (x.rows + x.cols); }

// Z := ZY⁻¹, overwriting Y. Returns false unless the entries come out within the bound.
static bool divide(Job *job, Matrix z, Matrix y, double bound) {
  Lu lu = lu_factor(job, y);
  if (lu.singular) return false;
  lu_solve(job, RIGHT, PLAIN, lu, z);
  return largest_entry(z) <= bound;
}

GraphBasis new_graph_basis(Job *job, Index rows, Index cols, Field field) {
  return (GraphBasis){new_matrix(job, rows - cols, cols, field), NEW(job, Index, rows), false};
}

static bool solve_for_order(Job *job, Matrix u, double bound, GraphBasis *graph) {
  Index n = u.cols;
  Matrix y = new_uninitialized(job, n, n, field_of(u));
  for (Index j = 0; j < n; j++) {
    for (Index i = 0; i < n; i++) set_entry(y, i, j, entry(u, graph->order[i], j));
    for (Index i = n; i < u.rows; i++) set_entry(graph->x, i - n, j, entry(u, graph->order[i], j));
  }
  return divide(job, graph->x, y, bound);
}

// Row i of X and row j of I change places: z = Xy is solved for yⱼ.
static void exchange(Job *job, GraphBasis *graph, Index i, Index j) {
  Mark start = mark(job);
  Matrix x = graph->x, across = new_copy(job, row(x, i)), down = new_copy(job, column(x, j));
  Complex reciprocal = c_div(c_real(1), entry(x, i, j));
  scale_by_complex(c_neg(reciprocal), across);
  set_entry(across, 0, j, reciprocal);
  set_zero(column(x, j));
  gemm(job, 1, PLAIN, down, PLAIN, across, 1, x);
  copy_matrix(across, row(x, i));
  Index entering = graph->order[x.cols + i];
  graph->order[x.cols + i] = graph->order[j];
  graph->order[j] = entering;
  release(job, start);
}

bool find_graph_basis(Job *job, Matrix u, double threshold, GraphBasis *graph) {
  Mark start = mark(job);
  bool found = graph->chosen && solve_for_order(job, u, TOLERATED_EXCESS * threshold, graph);
  if (!found) {
    Qr qr = qr_factor_pivoted(job, new_op(job, ADJOINT, u), u.cols);
    for (Index i = 0; i < u.rows; i++) graph->order[i] = qr.order[i];
    found = solve_for_order(job, u, DBL_MAX, graph);
  }
  for (Index step = 0; found && step < most_exchanges(graph->x); step++) {
    Pivot pivot = largest_pivot(graph->x);
    if (pivot.size <= threshold) break;
    exchange(job, graph, pivot.i, pivot.j);
    checkpoint(job);
  }
  release(job, start);
  return graph->chosen = found;
}

Matrix new_graph_columns(Job *job, const GraphBasis *graph) {
  Matrix x = graph->x, u = new_matrix(job, x.rows + x.cols, x.cols, field_of(x));
  for (Index j = 0; j < x.cols; j++) AT(u, graph->order[j], j) = 1;
  for (Index i = 0; i < x.rows; i++) copy_matrix(row(x, i), row(u, graph->order[x.cols + i]));
  return u;
}

Matrix new_graph_annihilator(Job *job, const GraphBasis *graph) {
  Matrix x = graph->x, w = new_matrix(job, x.rows, x.rows + x.cols, field_of(x));
  for (Index j = 0; j < x.cols; j++) add_scaled(job, -1, column(x, j), column(w, graph->order[j]));
  for (Index i = 0; i < x.rows; i++) AT(w, i, graph->order[x.cols + i]) = 1;
  return w;
}

LagrangianBasis new_lagrangian_basis(Job *job, Index cols, Field field) {
  return (LagrangianBasis){new_matrix(job, cols, cols, field), NEW(job, bool, cols), false, 0};
}

// A pivoted QR factorization of Uᴴ that takes one column of each pair (i, n + i).
static void choose_swaps(Job *job, Matrix u, bool *swapped) {
  Index n = u.cols;
  Matrix w = new_op(job, ADJOINT, u);
  bool *taken = NEW(job, bool, n);
  for (Index k = 0; k < n; k++) {
    Matrix rest = trailing(w, k, 0);
    Index pivot = -1;
    double longest = 0;
    for (Index j = 0; j < 2 * n; j++) {
      if (taken[j % n]) continue;
      double length = frobenius_norm(job, column(rest, j));
      if (pivot >= 0 && length <= longest) continue;
      pivot = j;
      longest = length;
    }
    taken[pivot % n] = true;
    swapped[pivot % n] = pivot >= n;
    Matrix v = new_copy(job, column(rest, pivot));
    Complex beta;
    apply_reflector(job, LEFT, v, make_reflector(job, v, &beta), rest);
    checkpoint(job);
  }
}

static bool solve_for_swaps(Job *job, Matrix u, double bound, LagrangianBasis *graph) {
  Index n = u.cols;
  Matrix y = new_uninitialized(job, n, n, field_of(u));
  for (Index j = 0; j < n; j++)
    for (Index i = 0; i < n; i++) {
      Complex upper = entry(u, i, j), lower = entry(u, n + i, j);
      set_entry(y, i, j, graph->swapped[i] ? lower : upper);
      set_entry(graph->x, i, j, graph->swapped[i] ? c_neg(upper) : lower);
    }
  return divide(job, graph->x, y, bound);
}

// Swaps the pairs of rows in K, one or two: with P = X(K, K)⁻¹ and L the other indices,
// X(K, K) := −P, X(K, L) := P·X(K, L), X(L, L) −= X(L, K)·P·X(K, L).
static void swap_pairs(Job *job, LagrangianBasis *graph, const Index *pairs, Index count) {
  Mark start = mark(job);
  Matrix x = graph->x, down = new_uninitialized(job, x.rows, count, field_of(x));
  Matrix pivot = new_uninitialized(job, count, count, field_of(x));
  for (Index k = 0; k < count; k++) copy_matrix(column(x, pairs[k]), column(down, k));
  for (Index k = 0; k < count; k++) {
    copy_matrix(row(down, pairs[k]), row(pivot, k));
    set_zero(row(down, pairs[k]));
    AT(down, pairs[k], k) = -1;
    set_zero(row(x, pairs[k]));
    set_zero(column(x, pairs[k]));
  }
  Matrix across = new_op(job, ADJOINT, down);
  lu_solve(job, LEFT, PLAIN, lu_factor(job, pivot), across);
  gemm_hermitian(job, -1, PLAIN, down, PLAIN, across, 1, x);

  // Two swaps of one pair negate both of its rows.
  for (Index k = 0; k < count; k++) {
    graph->swapped[pairs[k]] = !graph->swapped[pairs[k]];
    if (graph->swapped[pairs[k]]) continue;
    scale_matrix(-1, row(x, pairs[k]));
    scale_matrix(-1, column(x, pairs[k]));
  }
  release(job, start);
}

// A diagonal entry above d = √(T/√2) gains the volume d. Failing that, an entry above T gains
// T² − d² > 1 with both of its pairs.
static void bound_lagrangian(Job *job, double threshold, LagrangianBasis *graph) {
  Matrix x = graph->x;
  for (Index step = 0; step < most_exchanges(x); step++) {
    Pivot pivot = largest_pivot(x);
    if (pivot.size <= threshold) return;
    Index k = 0;
    for (Index i = 1; i < x.rows; i++)
      if (fabs(AT(x, i, i)) > fabs(AT(x, k, k))) k = i;
    if (fabs(AT(x, k, k)) > larger(sqrt(threshold / sqrt(2)), pivot.size / 2))
      swap_pairs(job, graph, &k, 1);
    else
      swap_pairs(job, graph, (Index[]){pivot.i, pivot.j}, 2);
    checkpoint(job);
  }
}

bool find_lagrangian_basis(Job *job, Matrix u, double threshold, LagrangianBasis *graph) {
  Mark start = mark(job);
  bool found = graph->chosen && solve_for_swaps(job, u, TOLERATED_EXCESS * threshold, graph);
  if (!found) {
    choose_swaps(job, u, graph->swapped);
    found = solve_for_swaps(job, u, DBL_MAX, graph);
  }
  if (found) {
    Matrix skew = new_copy(job, graph->x);
    make_hermitian(graph->x);
    add_scaled(job, -1, graph->x, skew);
    graph->defect = 2 * frobenius_norm(job, skew) / (1 + frobenius_norm(job, graph->x));
    bound_lagrangian(job, threshold, graph);
  }
  release(job, start);
  return graph->chosen = found;
}

void write_lagrangian_columns(const LagrangianBasis *graph, Matrix u) {
  Index n = u.cols;
  for (Index j = 0; j < n; j++)
    for (Index i = 0; i < n; i++) {
      Complex unit = c_real(i == j), x = entry(graph->x, i, j);
      set_entry(u, i, j, graph->swapped[i] ? c_neg(x) : unit);
      set_entry(u, n + i, j, graph->swapped[i] ? unit : x);
    }
}
