// The Floquet transform of a product in staircase and Schur form.
#pragma once

#include "periodic/null_staircase.h"

// A_k T_k = T_{k+1} A for k < period, with T_period = T_0.
typedef struct {
  Matrix a, *t;
  Index period;
} Equalized;

typedef struct {
  bool doubled;  // a real product is taken over two periods, where no multiplier is negative
  bool anchored; // T_0 = I beyond the staircase, whatever that does to the other T_k
} EqualizeOptions;

// The signs are +. The eigenvalue 0 leads, in the staircase form, and the rest is a Schur form. If
// that is real, of even period and not doubled, its negative eigenvalues must lie in equal pairs.
// A and the T_k are block upper triangular. Leaves p as it is.
Equalized equalize_factors(Job *job, const PeriodicProduct *p, Staircase zeros,
                           EqualizeOptions options);
