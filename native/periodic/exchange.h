// The diagonal of a triangular factor after two of its entries have changed places.
#pragma once

#include "base/matrix.h"

// m(i, i) := old · ratio, if that is within `bound` of the computed entry. The ratios of
// consecutive factors cancel, so their product keeps its relative accuracy, and a zero stays exact.
static inline void keep_eigenvalue(Matrix m, Index i, Complex old, Complex ratio, double bound) {
  Complex exact = c_is_zero(old) ? old : c_mul(old, ratio);
  if (c_abs1(c_sub(exact, entry(m, i, i))) <= bound) set_entry(m, i, i, exact);
}
