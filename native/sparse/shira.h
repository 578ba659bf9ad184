// SHIRA: the eigenvalues of a large Hamiltonian problem that are nearest to a target and its mirror
// images (Mehrmann and Watkins, 2000).
#pragma once

#include "sparse/transform.h"

// In the order of the option `transform` in lib/sparse/nearest.ts.
typedef enum { SIMPLEST_TRANSFORM, FOUR_SHIFTS, SYMPLECTIC_TRANSFORM } TransformChoice;

typedef struct {
  Complex target;
  Index count; // at most the order of W
  bool with_vectors;
  TransformChoice choice;
  double tolerance; // of the backward errors
  Index capacity, most_restarts;
} NearestRequest;

// Nearest first, with each pair or quadruple together.
typedef struct {
  Index count;
  Complex *eigenvalues;
  Matrix vectors;    // complex, with unit columns; absent unless asked for
  double residual;   // the largest backward error
  double invariance; // ‖R₂(σ)(W²Q − QB)‖ / ‖Q‖ for the converged basis Q
  Complex shift;     // σ: the target, unless that had to be moved
  double negligible; // the modulus under which an eigenvalue cannot be told from 0
  Index steps, restarts, factorizations;
} NearestEigenvalues;

NearestEigenvalues shira(Job *job, const Linearization *w, NearestRequest request);
