// Reordering the diagonal blocks of a periodic Schur form.
#pragma once

#include "periodic/product.h"

// Exchanges the adjacent diagonal blocks, of the orders `upper` and `lower` (1 or 2), that start
// at `first`, in the whole product and its bases. A 2×2 block keeps its place and its triangular
// factors, whether or not rounding has made its eigenvalues real. Returns false, changing
// nothing, if the exchange would not be backward stable. Two eigenvalues that are both 0 or both ∞
// may stay as they are.
bool swap_blocks(Job *job, PeriodicProduct *p, Index first, Index upper, Index lower);

// Sorts the blocks by ascending key, keeping the order of equal keys. There is one key for each
// diagonal index, the same for both of a 2×2 block, and the keys move with their blocks. Returns
// false if a swap was refused: the product is then a valid Schur form, partly sorted.
bool sort_schur_form(Job *job, PeriodicProduct *p, int *keys);
