// A pencil in structured Schur form, λ[A D; 0 Aᴴ] − [B F; 0 −Bᴴ], and its reordering. If S is
// factored, its factor is [A D; 0 Tᴴ]; if S = I, there is no A and no D.
#pragma once

#include "periodic/product.h"

// The tag of each diagonal index of (B, A), in the order into which they are sorted. Imaginary,
// zero and infinite eigenvalues are neutral.
enum { STABLE, NEUTRAL, UNSTABLE };

// The two halves of the columns of a matrix. That of a symplectic one lacks the second half, which
// is Jᵀ times the first.
typedef struct {
  Matrix first, second;
} Halves;

typedef struct {
  Matrix a, t; // upper triangular
  Matrix b;    // upper triangular; if real, quasi-triangular
  Matrix d, f; // stored in full; F is Hermitian, and D skew-Hermitian unless S is factored
  Halves x[2]; // matrices that take each transformation X of the pencil, if they are present
  Halves u;    // one that takes each transformation of the rows of the factor
  int *tags;
} SchurPencil;

// The leading pencil as the product {B, T, A}, less what is absent, over the caller's array.
PeriodicProduct leading_pencil(const SchurPencil *pencil, Matrix factors[3]);

// A copy of the diagonal blocks of the leading pencil at `first`, as a product with the bases I.
PeriodicProduct new_pencil_window(Job *job, const SchurPencil *pencil, Index first, Index count);

// Writes a transformed window back, and applies its bases to the rest as X = diag(X₁, X₂).
void merge_pencil_window(Job *job, SchurPencil *pencil, Index first, const PeriodicProduct *window);

// Brings every stable eigenvalue of the whole pencil to the top of (B, A), and returns how many
// there are. Fails with NO_CONVERGENCE if eigenvalues are too close to the axis to be separated.
Index sort_stable_first(Job *job, SchurPencil *pencil);

// Exchanges the last block of (B, A), of the order 1 or 2, with its mirror image in (−Bᴴ, Aᴴ).
// Returns false, changing nothing, if that would not be backward stable.
bool exchange_last_block(Job *job, SchurPencil *pencil, Index size);
