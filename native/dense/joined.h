// Two matrices as one. The result is new, and complex if either is.
#pragma once

#include "base/matrix.h"

// [A B].
static inline Matrix new_beside(Job *job, Matrix a, Matrix b) {
  Matrix both = new_uninitialized(job, a.rows, a.cols + b.cols, common_field(a, b));
  copy_matrix(a, column_range(both, 0, a.cols));
  copy_matrix(b, column_range(both, a.cols, b.cols));
  return both;
}

// [A; B].
static inline Matrix new_stacked(Job *job, Matrix a, Matrix b) {
  Matrix both = new_uninitialized(job, a.rows + b.rows, a.cols, common_field(a, b));
  copy_matrix(a, row_range(both, 0, a.rows));
  copy_matrix(b, row_range(both, a.rows, b.rows));
  return both;
}
