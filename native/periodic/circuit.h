// Rotations on their way round an oriented product (see `oriented_product`): from the rows of the
// Hessenberg factor H, which are space 1, through each triangular factor, to its columns in space
// 0.
#pragma once

#include "kernels/passage.h"
#include "periodic/product.h"

// The side of factor k that faces space k.
static inline Side entry_side(const PeriodicProduct *p, Index k) {
  return p->signs[k] > 0 ? RIGHT : LEFT;
}

// Sends round a chain that the rows of H have taken, and applies what arrives to the columns of H,
// as far down as `rows`. The bases follow.
void complete_circuit(Job *job, PeriodicProduct *p, Chain chain, Index rows);

// Makes the rows `first` to `end − 1` of the column v a multiple of the first, by a chain on those
// rows of H from the column `first` on, and completes its circuit. H has only zeros to the left of
// that column in those rows, apart from v itself, and only zeros below those rows in its columns.
void reduce_column(Job *job, PeriodicProduct *p, Matrix v, Index first, Index end);

// Parts of a factor outside a diagonal window: the rows above `top`, and the columns `from` to
// `end` − 1.
typedef struct {
  Index top, from, end;
} Outside;

// Gives the chains of one space, which the windows have taken, to those parts of its two factors.
void rotate_outside_window(Job *job, const PeriodicProduct *p, Index space, Outside outside,
                           const Chain *chains, Index count);
