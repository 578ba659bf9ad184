// A real pencil in structured Schur form, λ[A D; 0 Aᵀ] − [B F; 0 −Bᵀ], and its reordering.
#pragma once

#include "periodic/product.h"

// The tag of each diagonal index of (B, A), in the order into which they are sorted. Imaginary,
// zero and infinite eigenvalues are neutral.
enum { STABLE, NEUTRAL, UNSTABLE };

typedef struct {
  Matrix a, b;   // upper triangular and quasi-triangular
  Matrix d, f;   // skew and symmetric, both stored in full
  Matrix x1, x2; // the two halves of the columns of a matrix that takes each transformation X
  int *tags;
} SchurPencil;

// A copy of the diagonal blocks of (B, A) at `first`, as a product with the bases I.
PeriodicProduct new_pencil_window(Job *job, const SchurPencil *pencil, Index first, Index count);

// Writes a transformed window back, and applies its bases to the rest as X = diag(X₁, X₂).
void merge_pencil_window(Job *job, SchurPencil *pencil, Index first, const PeriodicProduct *window);

// Brings every stable eigenvalue of the whole pencil to the top of (B, A), and returns how many
// there are. Fails with NO_CONVERGENCE if eigenvalues are too close to the axis to be separated.
Index sort_stable_first(Job *job, SchurPencil *pencil);

// Exchanges the last block of (B, A), of the order 1 or 2, with its mirror image in (−Bᵀ, Aᵀ).
// Returns false, changing nothing, if that would not be backward stable.
bool exchange_last_block(Job *job, SchurPencil *pencil, Index size);
