// The eigenvalues of the real symplectic pencil λ[I G; 0 Aᵀ] − [A 0; −Q I] (Patel, 1993).
#pragma once

#include "base/matrix.h"

// The n eigenvalues with |λ| ≤ 1, then their reciprocals. G and Q are symmetric; A may be singular.
// Overwrites all three.
void symplectic_eigenvalues(Job *job, Matrix a, Matrix g, Matrix q, bool balance,
                            Complex *eigenvalues);
