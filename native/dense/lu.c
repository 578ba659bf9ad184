#include "dense/lu.h"

#include "kernels/gemm.h"
#include "kernels/triangular.h"

enum { LEAF_COLUMNS = 8 };

static void exchange_plane_rows(Matrix a, const Index *pivots, Index count, bool backwards) {
  for (Index j = 0; j < a.cols; j++)
    for (Index step = 0; step < count; step++) {
      Index i = backwards ? count - 1 - step : step;
      double kept = AT(a, i, j);
      AT(a, i, j) = AT(a, pivots[i], j);
      AT(a, pivots[i], j) = kept;
    }
}

// A := PA, or backwards A := PᵀA.
static void exchange_rows(Matrix a, const Index *pivots, Index count, bool backwards) {
  exchange_plane_rows(a, pivots, count, backwards);
  if (a.im) exchange_plane_rows(imaginary_part(a), pivots, count, backwards);
}

static Index largest_in_column(Matrix x) {
  Index best = 0;
  double largest = 0;
  for (Index i = 0; i < x.rows; i++) {
    double size = c_abs1(entry(x, i, 0));
    if (size > largest) {
      largest = size;
      best = i;
    }
  }
  return best;
}

static bool factor_leaf(Job *job, Matrix a, Index *pivots) {
  bool regular = true;
  for (Index j = 0; j < a.cols; j++) {
    pivots[j] = j + largest_in_column(trailing(a, j, j));
    if (pivots[j] != j) swap_matrices(row(a, j), row(a, pivots[j]));
    Complex pivot = entry(a, j, j);
    if (!(c_abs1(pivot) > 0)) {
      regular = false;
      continue;
    }
    Matrix below = trailing(column(a, j), j + 1, 0);
    if (c_abs1(pivot) > DBL_MIN)
      scale_by_complex(c_div(c_real(1), pivot), below);
    else
      for (Index i = 0; i < below.rows; i++)
        set_entry(below, i, 0, c_div(entry(below, i, 0), pivot));
    gemm(job, -1, PLAIN, below, PLAIN, trailing(row(a, j), 0, j + 1), 1, trailing(a, j + 1, j + 1));
  }
  return regular;
}

// Halves the columns, so that nearly all the work is in products (Toledo, 1997).
static bool factor(Job *job, Matrix a, Index *pivots) {
  if (a.cols <= LEAF_COLUMNS) return factor_leaf(job, a, pivots);
  Index cut = (a.cols / 2 + LEAF_COLUMNS - 1) / LEAF_COLUMNS * LEAF_COLUMNS, rest = a.cols - cut;
  Matrix l21 = block(a, cut, 0, a.rows - cut, cut), u12 = block(a, 0, cut, cut, rest);
  bool regular = factor(job, column_range(a, 0, cut), pivots);
  exchange_rows(column_range(a, cut, rest), pivots, cut, false);
  solve_triangular(job, LEFT, UNIT_LOWER, PLAIN, block(a, 0, 0, cut, cut), u12);
  gemm(job, -1, PLAIN, l21, PLAIN, u12, 1, trailing(a, cut, cut));
  regular &= factor(job, trailing(a, cut, cut), pivots + cut);
  exchange_rows(l21, pivots + cut, rest, false);
  for (Index j = cut; j < a.cols; j++) pivots[j] += cut;
  return regular;
}

Lu lu_factor(Job *job, Matrix a) {
  Lu lu = {a, NEW(job, Index, a.cols), false};
  lu.singular = !factor(job, a, lu.pivots);
  return lu;
}

static void permute(Side side, Lu lu, bool backwards, Matrix b) {
  Index n = lu.factors.cols;
  if (side == LEFT) exchange_rows(b, lu.pivots, n, backwards);
  for (Index step = 0; side == RIGHT && step < n; step++) {
    Index j = backwards ? n - 1 - step : step;
    if (lu.pivots[j] != j) swap_matrices(column(b, j), column(b, lu.pivots[j]));
  }
}

void lu_solve(Job *job, Side side, Op op, Lu lu, Matrix b) {
  bool lower_first = (side == LEFT) == (op == PLAIN);
  if (lower_first) permute(side, lu, false, b);
  solve_triangular(job, side, lower_first ? UNIT_LOWER : UPPER, op, lu.factors, b);
  solve_triangular(job, side, lower_first ? UPPER : UNIT_LOWER, op, lu.factors, b);
  if (!lower_first) permute(side, lu, true, b);
}

double lu_reciprocal_condition(Job *job, Lu lu, double norm) {
  Index n = lu.factors.cols;
  if (n == 0) return 1;
  if (lu.singular) return 0;

  // Steepest ascent of ‖A⁻¹x‖₁ over ‖x‖₁ = 1, from an x too irregular to be special.
  Mark start = mark(job);
  Matrix x = new_matrix(job, n, 1, field_of(lu.factors));
  for (Index i = 0; i < n; i++) AT(x, i, 0) = (i % 3 == 1 ? -1 : 1) * (1 + (double)i / (double)n);
  scale_matrix(1 / one_norm(x), x);
  double estimate = 0;
  for (int step = 0; step < 4; step++) {
    lu_solve(job, LEFT, PLAIN, lu, x);
    double reached = one_norm(x);
    if (reached <= estimate) break;
    estimate = reached;
    if (!isfinite(estimate)) break;
    for (Index i = 0; i < n; i++) set_entry(x, i, 0, c_phase(entry(x, i, 0)));
    lu_solve(job, LEFT, ADJOINT, lu, x);
    Index steepest = largest_in_column(x);
    set_zero(x);
    AT(x, steepest, 0) = 1;
  }
  release(job, start);
  return isfinite(estimate) && estimate > 0 ? 1 / estimate / norm : 0;
}
