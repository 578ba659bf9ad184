// Chains of rotations on both sides of a real skew matrix, at the cost of one side.
#pragma once

#include "kernels/rotation.h"

// M := WᵀMW for a chain with the step 1 or −1. M starts in full. From then on only its strict upper
// triangle is of use, and only its last column may be changed by other means.
void rotate_skew_upper(Job *job, Matrix m, Chain chain);
