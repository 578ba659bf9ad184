// The chain is cut into segments on a fixed grid. Each acts on both sides of its small diagonal
// block and on the columns above it, and the rows beside a block take all the segments above it as
// one chain.
#include "hamiltonian/skew_rotation.h"

enum { SEGMENT = 31 };

// A block is kept in full, but shares its first and last line with its neighbours, whose rotations
// reach only the upper triangle.
static void rotate_diagonal_block(Job *job, Matrix m, Index top, Index bottom, Chain segment) {
  Matrix core = block(m, top, top, bottom - top + 1, bottom - top + 1);
  rotate_columns(job, row_range(m, 0, top), &segment, 1);
  for (Index i = 1, last = core.rows - 1; i <= last; i++) {
    AT(core, i, 0) = -AT(core, 0, i);
    AT(core, last, i - 1) = -AT(core, i - 1, last);
  }
  segment.first -= top;
  rotate_columns(job, core, &segment, 1);
  rotate_rows(job, core, &segment, 1);
}

void rotate_skew_upper(Job *job, Matrix m, Chain chain) {
  if (chain.count == 0) return;
  bool descending = chain.step > 0;
  Index first = descending ? chain.first : chain.first - chain.count, last = first + chain.count;
  Index highest = first / SEGMENT, lowest = (last - 1) / SEGMENT;
  for (Index k = 0; k <= lowest - highest; k++) {
    Index top = SEGMENT * (descending ? highest + k : lowest - k);
    Index bottom = min_index(top + SEGMENT, m.rows - 1), from = max_index(top, first);
    Chain above = chain_between(chain, first, from);
    if (descending) rotate_rows(job, column_range(m, top + 1, bottom - top), &above, 1);
    rotate_diagonal_block(job, m, top, bottom, chain_between(chain, from, min_index(bottom, last)));
    if (!descending) rotate_rows(job, column_range(m, top + 1, bottom - top), &above, 1);
  }
  rotate_rows(job, trailing(m, 0, min_index(SEGMENT * (lowest + 1) + 1, m.rows)), &chain, 1);
}
