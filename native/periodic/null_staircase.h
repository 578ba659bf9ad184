// The Jordan structure of a product at 0 and at ∞, from ranks of single factors (Van Dooren and
// Sreedhar, 1994). The product has bases, and its signs are all + or alternate from +.
#pragma once

#include "periodic/product.h"

// The first sizes[0] basis vectors of each space span a kernel, the next sizes[1] are mapped into
// their span, and so on; the sizes do not increase, and add up to `order`.
typedef struct {
  Index *sizes;
  Index count, order;
} Staircase;

// The products of `length` consecutive steps, from the two starts, have different ranks. The length
// is 0 if there are no such products.
typedef struct {
  Index length, starts[2], ranks[2];
} RankMismatch;

// Singular values up to `tolerance` times the norm of their factor count as zero. The tolerance 0
// stands for roundoff, which grows from one step of the staircase to the next.
typedef struct {
  PeriodicProduct *p;
  const double *norms;
  double tolerance;
} RankTest;

// Deflates the kernels of the factors of one sign, in the diagonal blocks from `first` on: + gives
// the eigenvalue 0, and − gives ∞. The factors of the other sign become triangular there. Stops at
// the first step in which the ranks differ. Fails with SINGULAR_PENCIL.
Staircase uniform_staircase(Job *job, RankTest test, int sign, Index first, RankMismatch *mismatch);

// For the signs +, whatever the ranks: the staircase of Π itself, in space 0. Every factor ends
// block triangular, with a nonsingular block after the first `order` indices.
Staircase monodromy_staircase(Job *job, RankTest test);

// The number of vectors in Jordan chain c, counted from the longest; 0 beyond the last.
Index chain_length(Staircase stairs, Index c);

// Given nilpotent factors in a uniform staircase form, fills the zero matrices T_k and J so that
// A_k T_k = T_{k+1} J, where J takes vector c of each step to vector c of the step before.
void jordan_chains(Job *job, const PeriodicProduct *p, Staircase stairs, Matrix *t, Matrix j);
