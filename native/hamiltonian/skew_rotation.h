// Chains of rotations on both sides of a real skew matrix, at the cost of one side.
#pragma once

#include "kernels/rotation.h"

// M := WᵀMW for a chain with the step 1 or −1. Only the strict upper triangle of M is read or of
// use afterwards.
void rotate_skew_upper(Job *job, Matrix m, Chain chain);
