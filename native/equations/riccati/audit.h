// Balancing is exact, and the balanced residual tells the truth, only while nothing underflows.
// Near the ends of the range a solution is checked against the data as given.
#pragma once

#include "equations/riccati.h"

// The norm of a sum of products, over the largest product of the norms of their factors.
typedef struct {
  double equation, gain;
} BackwardErrors;

// Those of X and K, by arithmetic that neither overflows nor underflows. A K that underflow has
// spoilt is replaced by a better one, if X gives that.
BackwardErrors audit_solution(Job *job, const RiccatiProblem *p, Matrix x, Matrix k);

// The same for a step of a periodic equation, where A and B meet the next X. It leaves K as it is.
BackwardErrors audit_step(Job *job, const RiccatiProblem *p, Matrix x, Matrix next, Matrix k);
