// The deflating subspace of chosen eigenvalues, from an ordered Schur form.
#pragma once

#include "base/matrix.h"

// In the order of `rules` in lib/equations/nonsymmetric.ts.
typedef enum { RIGHTMOST, LEFTMOST, SMALLEST, LARGEST, NEAREST } SelectionRule;

typedef struct {
  SelectionRule rule;
  Index count;
  const Complex *targets; // for NEAREST, one for each eigenvalue to be chosen
} Selection;

// An orthonormal basis of the right deflating subspace of A − λE, where E may be absent. Overwrites
// both. Fails with SINGULAR_PENCIL, with NO_SOLUTION if a real subspace would need half of a
// conjugate pair, and with NO_CONVERGENCE.
Matrix selected_subspace(Job *job, Matrix a, Matrix e, Selection selection);

// The X for which [I; XE] spans what the orthonormal `basis` does; E may be absent. Fails with
// NO_SOLUTION if the top block is singular to working precision.
Matrix graph_of_subspace(Job *job, Matrix basis, Matrix e);
