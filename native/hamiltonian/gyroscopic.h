// Gyroscopic systems Mẍ + Gẋ + Kx = 0, with M and K Hermitian and G skew-Hermitian.
#pragma once

#include "base/matrix.h"

// Bounded solutions; eigenvalues that meet on the axis to working precision; exponential growth.
typedef enum { STABLE_SYSTEM, MARGINAL_SYSTEM, UNSTABLE_SYSTEM } Stability;

typedef struct {
  Complex *eigenvalues; // the 2n of λ²M + λG + K
  Stability stability;
  double growth_rate; // the largest real part of a finite one, or 0
} GyroscopicSpectrum;

// Overwrites the matrices. M may be indefinite or singular.
GyroscopicSpectrum gyroscopic_spectrum(Job *job, Matrix m, Matrix g, Matrix k, bool balance);
