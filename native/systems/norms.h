// The L∞, H∞ and H₂ norms of a system, which is left as it is.
#pragma once

#include "systems/state_space.h"

// The norm is attained at the frequency, and nothing exceeds (1 + tolerance) times it.
typedef struct {
  double norm, frequency;
  int level_sets; // how many eigenvalue problems it took
} PeakGain;

// An infinite norm comes with the warning BOUNDARY_POLE or IMPROPER.
PeakGain linf_norm(Job *job, StateSpace system, double tolerance);

// It is also infinite, with the warning UNSTABLE, if any eigenvalue of A − sE is unstable.
PeakGain hinf_norm(Job *job, StateSpace system, double tolerance);

// The same, and with the warning FEEDTHROUGH if G(∞) ≠ 0 in continuous time.
double h2_norm(Job *job, StateSpace system);
