// The isotropic Arnoldi process with implicit restarts, for a real skew-Hamiltonian operator A
// (Mehrmann and Watkins, 2000). Each eigenvalue of A is double, and an isotropic space holds it
// once.
//
// The caller applies A, so that the process can be suspended between any two steps:
//
//   do arnoldi_output(&a) := A · arnoldi_input(&a); while (!arnoldi_step(job, &a, ranking));
#pragma once

#include "base/matrix.h"

typedef struct {
  Index wanted;   // how many eigenvalues; one more comes if a conjugate pair would be split
  Index capacity; // the largest basis; 0 for the default
  Index most_restarts;
  double tolerance; // of the residuals, relative to the eigenvalues
} ArnoldiGoal;

// The wanted eigenvalues are those of least distance, which is the same for μ and its conjugate.
// Only differences of distances count, so they may be negative.
typedef struct {
  double (*distance)(const void *context, Complex mu);
  const void *context;
  double scale; // of the distances, for where they pass through 0
} Ranking;

// With Q the first `size` columns of the basis and q the next, AQ = [Q q] · projection, where [Q q]
// is orthonormal and isotropic.
typedef struct {
  ArnoldiGoal goal;
  Matrix basis, projection;
  Index size, steps, restarts;
  Index locks;       // how often the wanted values have all converged
  double locked_sum; // of their distances, the last time
  // Row i: a locked eigenvalue, then the parts of a further copy of it in the columns of the basis,
  // as multiples of its part in the vector that followed the lock.
  Matrix copies;
  double norm,
      defect; // the largest ‖Aq‖ so far, and the largest part of an Aq that was not isotropic

  // The latest view of the Ritz values.
  Index converged;
  double radius, horizon; // the largest distance that is wanted, and the least that is not
  Complex best;
  double spread;    // how far the wanted values lie from the best one, relative to it
  double dominance; // the largest modulus over the least wanted one
} Arnoldi;

// For an operator of the even `order`, and a `wanted` from 1 to half of that.
Arnoldi new_arnoldi(Job *job, Index order, ArnoldiGoal goal);

static inline Matrix arnoldi_input(const Arnoldi *a) { return column(a->basis, a->size); }
static inline Matrix arnoldi_output(const Arnoldi *a) { return column(a->basis, a->size + 1); }

// Takes in the output. Returns true at the end: either Q spans the invariant subspace of the wanted
// eigenvalues, or the restarts have run out and `converged` is less than `wanted`. It touches no
// column of the basis beyond the output.
bool arnoldi_step(Job *job, Arnoldi *a, Ranking ranking);
