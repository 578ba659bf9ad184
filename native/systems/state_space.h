// Real linear systems, and the changes of their coordinates that make no rounding error.
#pragma once

#include "base/matrix.h"
#include "equations/time_domain.h"

// G(s) = C(sE − A)⁻¹B + D. An absent E is the identity.
typedef struct {
  TimeDomain domain;
  Matrix a, b, c, d, e;
} StateSpace;

StateSpace new_state_space_copy(Job *job, StateSpace system);

// Gᵀ.
StateSpace new_transposed_state_space(Job *job, StateSpace system);

// sE − A, as a complex matrix.
Matrix new_shifted_pencil(Job *job, StateSpace system, Complex s);

// ‖A‖ / ‖E‖, the size against which rounding errors in the poles are measured.
double pole_scale(Job *job, StateSpace system);

// The strongly connected blocks of the states: if xⱼ appears in equation i, then of[i] ≤ of[j].
typedef struct {
  Index *of, *order; // the block of each state; the states, block after block
  Index count;
} Blocks;

Blocks new_blocks_of_states(Job *job, StateSpace system);

// Reorders the equations of a system with E so that equation i has the state xᵢ in it, which makes
// those blocks as small as they can be. Only a singular pencil has no such order.
void match_equations(Job *job, StateSpace system);

// Scales states and equations by powers of two, and matches them if there is an E, so that A − sE
// is balanced and each state is about as large for the inputs as for the outputs. Returns the
// factors d of the states, with x = diag(d)·x_new.
double *balance_system(Job *job, StateSpace system);

// A copy with the states in an order that makes A − sE block triangular, as finely as its zeros
// allow. Orthogonal reductions keep these blocks apart, so that each pole is as accurate as its own
// block permits. With `prune`, states that no path links to both an input and an output are left
// out.
StateSpace new_ordered_system(Job *job, StateSpace system, bool prune);

// Frequencies run from 0 to this one. In discrete time they are in radians per step.
static inline double top_frequency(TimeDomain domain) {
  return domain == CONTINUOUS ? INFINITY : PI;
}

// iω, or exp(iω).
static inline Complex boundary_point(TimeDomain domain, double frequency) {
  if (domain == CONTINUOUS) return complex_of(0, frequency);
  return fabs(frequency) == PI ? c_real(-1) : complex_of(cos(frequency), sin(frequency));
}

// The frequency of the point of the boundary that is nearest to λ or its conjugate.
static inline double nearest_frequency(TimeDomain domain, Complex lambda) {
  return fabs(domain == CONTINUOUS ? lambda.im : atan2(lambda.im, lambda.re));
}
