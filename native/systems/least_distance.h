// The shortest vector that meets some linear inequalities.
#pragma once

#include "base/matrix.h"

// The weights λ ≥ 0 for which z = Nλ is the shortest vector with Nᵀz ≥ h, by an active-set method
// on the dual problem (Lawson and Hanson, 1974). The columns of N have the norm 1, and some z meets
// all the inequalities. On entry the weights are a guess ≥ 0.
void solve_least_distance(Job *job, Matrix normals, Matrix h, Matrix weights);
