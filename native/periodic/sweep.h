// The sweeps of the periodic QZ iteration. Each works on the unreduced block `first` to `last` of
// an oriented product in Hessenberg-triangular form, and keeps the whole product and its bases in
// step.
#pragma once

#include "base/scaled.h"
#include "periodic/product.h"

// Chases one bulge for each shift of a complex product, or for each two of a real one, which are
// conjugate or both real. The block has at least three rows, and no zero on a triangular diagonal.
void shifted_sweep(Job *job, PeriodicProduct *p, Index first, Index last, const Scaled *shifts,
                   Index shift_count);

// One rotation round a 2×2 block, whose first column is parallel to (x, y).
void corner_sweep(Job *job, PeriodicProduct *p, Index first, Scaled x, Scaled y);

// An explicit step with the shift 0. It forms no product, so it works however steeply the product
// is graded, and it splits the block at a zero on the diagonal of a factor with the sign +.
void unshifted_sweep(Job *job, PeriodicProduct *p, Index first, Index last);

// Moves the zero at (j, j) of factor k, which has the sign −, to `last`, and splits it off there.
void deflate_infinite(Job *job, PeriodicProduct *p, Index first, Index last, Index k, Index j);
