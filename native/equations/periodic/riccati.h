// The periodic Riccati equation, which runs in reverse time:
//
//   E_{k−1}ᴴX_kE_{k−1} = Q_k + A_kᴴX_{k+1}A_k − N_k(R_k + B_kᴴX_{k+1}B_k)⁻¹N_kᴴ,
//   N_k = A_kᴴX_{k+1}B_k + S_k.
#pragma once

#include "equations/periodic/multipliers.h"
#include "equations/riccati.h"

// Q_k and R_k are Hermitian, and may be singular or indefinite. S may be NULL. E_k is nonsingular.
typedef struct {
  PeriodicSystem system;
  Matrix *q, *r, *s;
  bool of_filter; // it is the dual of a filter's equation, and messages speak of that
} PeriodicRiccati;

// In the order of `methods` in lib/periodic-control/riccati.ts.
typedef enum { PERIODIC_AUTO, PERIODIC_DOUBLING, PERIODIC_COLLAPSE, PERIODIC_QZ } PeriodicMethod;

// All zeros are the defaults.
typedef struct {
  PeriodicMethod method;
  Refinement refine;
  bool unbalanced;
} PeriodicRiccatiOptions;

typedef struct {
  Matrix *x, *gains;       // u_k = −K_kx_k
  Multipliers multipliers; // of the closed loop
  double residual;         // the norm of the left side over the sum of the norms of its terms
  double error;            // an estimate of the largest error in an X_k, over the largest X_k
  PeriodicMethod method;   // the one that gave X
  int refinements;         // Newton's steps
} PeriodicRiccatiSolution;

// The stabilizing solution, verified. The problem is overwritten. It warns BOUNDARY_POLE and
// DIGITS_LOST, and fails with NO_SOLUTION, naming the multiplier at fault, or with NO_CONVERGENCE.
PeriodicRiccatiSolution solve_periodic_riccati(Job *job, PeriodicRiccati problem,
                                               PeriodicRiccatiOptions options);

// One step of the difference equation. From X_{k+1} it writes K_k, A_k − B_kK_k, and into `image`
// the right side of equation k. Returns R_k + B_kᴴX_{k+1}B_k, and fails with NO_SOLUTION if that is
// singular.
Matrix periodic_riccati_step(Job *job, const PeriodicRiccati *p, Index k, Matrix next, Matrix gain,
                             Matrix loop, Matrix image);
