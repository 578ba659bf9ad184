// Products with J = [0 I; −I 0].
#pragma once

#include "kernels/entrywise.h"

// A := op(J) A (LEFT) or A := A op(J) (RIGHT). A may be absent.
static inline void multiply_by_j(Side side, Op op, Matrix a) {
  if (is_empty(a)) return;
  Index n = (side == LEFT ? a.rows : a.cols) / 2;
  Matrix first = side == LEFT ? row_range(a, 0, n) : column_range(a, 0, n);
  Matrix second = side == LEFT ? row_range(a, n, n) : column_range(a, n, n);
  swap_matrices(first, second);
  scale_matrix(-1, (side == LEFT) == (op == PLAIN) ? second : first);
}
