// The chain is cut into segments. Each acts on both sides of its small diagonal block and on the
// columns above it, and the rows beside a block take all the segments above it as one chain.
#include "hamiltonian/skew_rotation.h"

enum { SEGMENT = 31 };

static void rotate_diagonal_block(Job *job, Matrix m, Index top, Chain segment) {
  Matrix core = block(m, top, top, segment.count + 1, segment.count + 1);
  rotate_columns(job, row_range(m, 0, top), &segment, 1);
  for (Index j = 0; j < core.cols; j++) {
    AT(core, j, j) = 0;
    for (Index i = j + 1; i < core.rows; i++) AT(core, i, j) = -AT(core, j, i);
  }
  segment.first -= top;
  rotate_columns(job, core, &segment, 1);
  rotate_rows(job, core, &segment, 1);
}

void rotate_skew_upper(Job *job, Matrix m, Chain chain) {
  bool descending = chain.step > 0;
  for (Index done = 0, count; done < chain.count; done += count) {
    count = min_index(SEGMENT, chain.count - done);
    Chain segment = subchain(chain, done, count);
    Index top = descending ? segment.first : segment.first - count;
    Chain above = descending ? subchain(chain, 0, done)
                             : subchain(chain, done + count, chain.count - done - count);
    if (!descending) rotate_diagonal_block(job, m, top, segment);
    rotate_rows(job, column_range(m, top + 1, count), &above, 1);
    if (descending) rotate_diagonal_block(job, m, top, segment);
  }
  rotate_rows(job, trailing(m, 0, chain.first + (descending ? chain.count : 0) + 1), &chain, 1);
}
