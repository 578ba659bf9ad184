// Real chains on both sides of a matrix, in one pass. They have the step 1 or −1, and two chains
// have the same lines.
#pragma once

#include "kernels/rotation.h"

// The diagonal block whose lines the chain touches.
static inline Matrix spanned_block(Matrix a, Chain chain) {
  return block(a, top_line(chain), top_line(chain), chain.count + 1, chain.count + 1);
}

// What A := GᵀAW does to the rows above that block and to the columns right of it.
void rotate_beside_block(Job *job, Matrix a, Chain g, Chain w);

// A := GᵀAW.
void rotate_both_sides(Job *job, Matrix a, Chain g, Chain w);

// M := WᵀMW for a skew M, of which only the strict upper triangle is read and written.
void rotate_skew_upper(Job *job, Matrix m, Chain w);
