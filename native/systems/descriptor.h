// The proper and the polynomial part of a descriptor system.
#pragma once

#include "systems/state_space.h"

// G(s) = G_proper(s) + sM₁ + … + s^degree·M_degree.
typedef struct {
  StateSpace proper; // its E is nonsingular
  int degree;
  Matrix slope;       // M₁, if the degree is 1 or more
  Matrix coordinates; // the state of the proper part is this times the given state
} SplitSystem;

// For a balanced system with E, which is left as it is. Fails with SINGULAR_PENCIL, and warns
// RANK_UNCERTAIN.
SplitSystem split_descriptor(Job *job, StateSpace system);

// (A, B) := E⁻¹(A, B), dropping E, unless its reciprocal condition number is below the bound.
void absorb_descriptor(Job *job, StateSpace *system, double least_reciprocal_condition);
