// Spectral factorization of a positive-real function (Van Dooren, 1981).
#pragma once

#include "systems/state_space.h"

// Z + Z~ = W~W with W = L + K(sI − A)⁻¹B, whose zeros are stable or on the boundary. P is the least
// solution of the positive-real lemma.
typedef struct {
  Matrix k, l, p;
  double residual; // of that lemma's three equations
} SpectralFactor;

// For a square system without E. Fails with NO_SOLUTION unless it is positive real.
SpectralFactor spectral_factor(Job *job, StateSpace z);
