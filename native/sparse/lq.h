// The pencils of large linear-quadratic control problems.
#pragma once

#include "sparse/shira.h"

// Eẋ = Ax + Bu with the running cost xᵀ(CᵀC + Q)x + 2xᵀSu + uᵀRu. Q and R are symmetric, exactly.
typedef struct {
  Sparse e, a, b, c, q, r, s;
} SparseLq;

// An eigenvector is the state x above the costate.
NearestEigenvalues sparse_lq_eigenvalues(Job *job, SparseLq problem, NearestRequest request);
