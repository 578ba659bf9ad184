// Division by a square matrix whose factors are not needed again.
#pragma once

#include "base/matrix.h"

// [W; X] := [scratch; XW⁻¹] for a square W. Returns false, leaving nothing of use, if W is
// singular.
bool divide_by_top(Job *job, Matrix stack);

// XW⁻¹, and W⁻¹, as new matrices; absent if W is singular.
Matrix new_quotient(Job *job, Matrix x, Matrix w);
Matrix new_inverse(Job *job, Matrix w);

// An estimate of 1 / (‖A‖₁‖A⁻¹‖₁). Leaves A as it is.
double reciprocal_condition(Job *job, Matrix a);
