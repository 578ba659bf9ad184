// Real chains on both sides of a matrix, in one pass. They have the step 1 or −1, and two chains
// have the same lines.
#pragma once

#include "kernels/rotation.h"

// The cases of `pass_chain` in which a pass over T, column by column, finds each rotation in time:
// a descending chain enters on the right, and an ascending one on the left. A skew M may be given,
// which then takes the rotations of the rows of T as in `rotate_skew_upper`.
Chain pass_in_one(Job *job, Matrix t, Matrix m, Chain in, Rotation *out);

// A := GᵀAW.
void rotate_both_sides(Job *job, Matrix a, Chain g, Chain w);

// M := WᵀMW for a skew M, of which only the strict upper triangle is read and written.
void rotate_skew_upper(Job *job, Matrix m, Chain w);
