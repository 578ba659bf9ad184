// Large gyroscopic problems (λ²M + λG + K)x = 0.
#pragma once

#include "sparse/shira.h"

// M and K are symmetric, and G is skew-symmetric, exactly.
typedef struct {
  Sparse m, g, k;
} SparseGyroscopic;

// Fails with INVALID_INPUT if M is singular.
NearestEigenvalues sparse_gyroscopic_eigenvalues(Job *job, SparseGyroscopic problem,
                                                 NearestRequest request);
