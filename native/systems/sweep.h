// The frequency response of a real or complex system at many frequencies.
#pragma once

#include "systems/peak.h"

// The real system [G₁ −G₂; G₂ G₁] for G = G₁ + iG₂, where G₁ and G₂ have real coefficients. Its
// singular values at ω are those of G at ω and at −ω. A real system is returned as it is.
StateSpace new_real_system(Job *job, StateSpace system);

bool is_complex_system(StateSpace system);

// Ascending frequencies that show the response: a logarithmic grid around the poles, and the
// neighbourhood of each resonance. A complex system has their negatives too.
Matrix new_telling_frequencies(Job *job, StateSpace system);

typedef struct {
  Matrix *values;         // G, complex, at each frequency
  Matrix singular_values; // one column for each frequency, descending
} Sweep;

// The frequencies are a column. At a pole all is ∞, with the warning BOUNDARY_POLE.
Sweep sweep_response(Job *job, StateSpace system, Matrix frequencies);
