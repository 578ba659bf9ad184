// State feedback u_k = −K_kx_k that gives a periodic system chosen multipliers. E_k is nonsingular.
#pragma once

#include "equations/periodic/staircase.h"

typedef struct {
  bool exists;
  Matrix *gains;
  Index steps;     // after so many, every state has come to rest, whenever it started
  double residual; // of the equations that the method solves
} Deadbeat;

// The gains of least norm that bring each state to rest in as few steps as it can be. With B absent
// it only tells whether the system comes to rest by itself. Leaves the system as it is.
Deadbeat deadbeat_by_subspaces(Job *job, PeriodicSystem s, RankRule rule);

// The optimal control for R = 0 and a Q that the staircase form gives (Varga, 2005). Overwrites the
// system.
Deadbeat deadbeat_by_riccati(Job *job, PeriodicSystem s, RankRule rule);

// Assigns the multipliers one or two at a time at the end of a periodic Schur form (Varga, 1981;
// Bojanczyk, Golub and Van Dooren, 1992). There is a pole for each multiplier that the input can
// move, and there may be one for any other, which it must then equal. Overwrites the system and the
// poles.
Matrix *place_multipliers(Job *job, PeriodicSystem s, RankRule rule, Complex *poles, Index count);

// The largest distance, relative to max(1, |pole|), when each pole takes the nearest multiplier
// left.
double placement_error(Job *job, Multipliers m, const Complex *poles, Index count);
