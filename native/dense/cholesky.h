// The Cholesky factorization.
#pragma once

#include "kernels/entrywise.h"

// Overwrites the Hermitian A by the upper triangular U with A = UᴴU. Returns false, leaving
// nothing of use, unless A is positive definite.
bool cholesky_factor(Job *job, Matrix a);
