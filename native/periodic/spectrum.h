// What is done with a periodic Schur form once it is there: selecting, splitting, taking roots.
#pragma once

#include "periodic/schur.h"

// The Frobenius norm of each factor, or the largest double if that overflows.
double *new_factor_norms(Job *job, const PeriodicProduct *p);

Matrix *new_factor_copies(Job *job, const PeriodicProduct *p);

// In the order of `regions` in lib/periodic/select.ts.
typedef enum { INSIDE_UNIT_CIRCLE, OUTSIDE_UNIT_CIRCLE, LEFT_HALF_PLANE, RIGHT_HALF_PLANE } Region;

// The regions are open, and ∞ lies in neither half-plane.
bool is_in_region(Scaled eigenvalue, Region region);

// Makes triangular the 2×2 blocks that can be: all of a complex product, and those of a real one
// whose eigenvalues are real.
void split_schur_blocks(Job *job, PeriodicProduct *p);

// Moves the chosen eigenvalues, and the conjugates that share their blocks, to the top. Returns how
// many they are. Fails with NO_CONVERGENCE if a swap is refused.
Index move_chosen_to_top(Job *job, PeriodicProduct *p, const bool *chosen);

// Replaces the factors and bases of a real product by complex copies.
void make_product_complex(Job *job, PeriodicProduct *p);

// The j-th of the `degree` roots of x, counted anticlockwise from the principal one.
Complex scaled_root(Scaled x, Index degree, Index j);
