#include "sparse/front.h"

#include "kernels/gemm.h"
#include "kernels/triangular.h"

enum { BLOCK_COLUMNS = 32 };

// A pivot is at least this share of the largest entry in its column.
static const double threshold = 0.25;

static void exchange_names(Line *names, Index i, Index j) {
  Line kept = names[i];
  names[i] = names[j];
  names[j] = kept;
}

// Entries `first` on of the column x, as the pivots `first` to `next − 1` leave them.
static void update_column(Job *job, Matrix a, Index first, Index next, Matrix x) {
  for (Index j = first; j < next; j++) {
    Complex u = entry(x, j, 0);
    for (Index i = j + 1; i < next; i++)
      set_entry(x, i, 0, c_sub(entry(x, i, 0), c_mul(entry(a, i, j), u)));
  }
  if (next > first)
    gemm(job, -1, PLAIN, block(a, next, first, a.rows - next, next - first), PLAIN,
         row_range(x, first, next - first), 1, trailing(x, next, 0));
}

// The row of the largest summed entry of x from `next` on, or NO_LINE if it is too small.
static Index choose_pivot(Matrix x, Index next, Index summed) {
  Index best = next;
  double largest = 0;
  for (Index i = next; i < summed; i++) {
    double size = c_abs1(entry(x, i, 0));
    if (size > largest) {
      largest = size;
      best = i;
    }
  }
  for (Index i = summed; i < x.rows; i++)
    if (threshold * c_abs1(entry(x, i, 0)) > largest) return NO_LINE;
  return best;
}

// Tries column `next`, which lacks the updates of the pivots from `first` on. They are made in the
// copy x, so that a column without a pivot stays like its neighbours.
static bool eliminate_column(Job *job, Front f, Index first, Index next, Matrix x, bool *singular) {
  Matrix target = trailing(column(f.a, next), first, 0);
  copy_matrix(target, trailing(x, first, 0));
  update_column(job, f.a, first, next, x);
  Index best = choose_pivot(x, next, f.summed);
  if (best == NO_LINE) return false;

  copy_matrix(trailing(x, first, 0), target);
  if (best != next) {
    swap_matrices(row(f.a, next), row(f.a, best));
    exchange_names(f.rows, next, best);
  }
  if (!(c_abs1(entry(f.a, next, next)) > DBL_MIN)) {
    set_entry(f.a, next, next, c_real(EPSILON));
    *singular = true;
  }
  scale_by_complex(c_div(c_real(1), entry(f.a, next, next)),
                   trailing(column(f.a, next), next + 1, 0));
  return true;
}

// Applies the pivots `first` to `end − 1` to some whole columns.
static void update_columns(Job *job, Matrix a, Index first, Index end, Matrix columns) {
  Index count = end - first;
  if (count == 0 || is_empty(columns)) return;
  Matrix u = row_range(columns, first, count);
  if (count > 1)
    solve_triangular(job, LEFT, UNIT_LOWER, PLAIN, block(a, first, first, count, count), u);
  gemm(job, -1, PLAIN, block(a, end, first, a.rows - end, count), PLAIN, u, 1,
       trailing(columns, end, 0));
}

Index factor_front(Job *job, Front front, bool *singular) {
  Mark start = mark(job);
  Matrix a = front.a, x = new_uninitialized(job, a.rows, 1, field_of(a));
  Index next = 0, candidates = front.summed;
  while (next < candidates) {
    Index first = next;
    while (next < min_index(candidates, first + BLOCK_COLUMNS)) {
      if (eliminate_column(job, front, first, next, x, singular)) {
        next++;
      } else if (--candidates > next) {
        swap_matrices(column(a, next), column(a, candidates));
        exchange_names(front.cols, next, candidates);
      }
    }
    update_columns(job, a, first, next, column_range(a, next, front.summed - next));
  }
  // The columns that are not summed take all the pivots in one deep product.
  update_columns(job, a, 0, next, trailing(a, 0, front.summed));
  release(job, start);
  return next;
}
