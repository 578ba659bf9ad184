// The eigenvalues of a real symmetric or complex Hermitian matrix.
#pragma once

#include "base/matrix.h"

// A = V diag(values) Vᴴ, the values ascending. V is absent unless it was asked for.
typedef struct {
  double *values;
  Matrix vectors;
} HermitianEigen;

// Leaves A as it is.
HermitianEigen hermitian_eigen(Job *job, Matrix a, bool with_vectors);
