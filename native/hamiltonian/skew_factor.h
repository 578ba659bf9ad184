// The factor Z of a skew-Hamiltonian matrix S = JZᴴJᵀZ (Benner, Byers, Mehrmann and Xu, 2002).
#pragma once

#include "base/matrix.h"

// Z has the field and the rank of S. A real S always has a factor. A complex one fails with
// NO_SOLUTION if more than half of the eigenvalues of iJS have one sign.
Matrix new_skew_hamiltonian_factor(Job *job, Matrix s);

// ‖S − JZᴴJᵀZ‖ / ‖S‖.
double factor_residual(Job *job, Matrix s, Matrix z);
