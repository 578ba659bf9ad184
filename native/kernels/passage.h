// Passing rotations through an upper triangular T: a rotation of one side fills an entry below the
// diagonal, and a rotation of the other side, in the same plane, clears it. Nothing is divided by
// a diagonal entry, so T may be singular; a rotation that makes no fill comes out as the identity.
// The product of two entries of T must not overflow.
#pragma once

#include "kernels/entrywise.h"
#include "kernels/rotation.h"

// G acts on the lines (j, j + 1). T := GᴴTW if it enters on the LEFT, T := WᴴTG on the RIGHT.
// Returns W.
Rotation pass_rotation(Job *job, Matrix t, Side entry, Index j, Rotation g);

// The same for a chain with the step 1 or −1. Returns the chain W over the same lines, held in
// `out`, which must not be the rotations of `in`.
Chain pass_chain(Job *job, Matrix t, Side entry, Chain in, Rotation *out);
