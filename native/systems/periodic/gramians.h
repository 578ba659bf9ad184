// The Gramians of a periodic descriptor system, its Hankel singular values, and balancing by the
// square-root method (Fan, 2004).
#pragma once

#include "systems/periodic/splitting.h"

// Of one part, in its own coordinates: the reachability Gramian of the states at time k is R_kR_kᴴ,
// and the observability Gramian of the equations of step k is L_kᴴL_k.
typedef struct {
  Matrix *r, *l;
  double residual; // the larger of those of the two Lyapunov equations
} GramianFactors;

// It fails with NO_SOLUTION unless the causal part is stable.
GramianFactors causal_factors(Job *job, const Splitting *parts);
GramianFactors noncausal_factors(Job *job, const Splitting *parts);

// The factor F of full column rank with FFᴴ = (TW)(TW)ᴴ, as a new matrix.
Matrix new_full_rank_factor(Job *job, Matrix t, Matrix w);

// The SVD at each time k of L_{k−1}E_{k−1}R_k for the causal part, or of L_kA_kR_k for the other.
typedef struct {
  bool causal;
  SystemPart part;
  GramianFactors factors;
  Svd *svds;
  double largest; // of all its values
  double noise;   // values up to this may be rounding errors
} Hankel;

Hankel find_hankel_values(Job *job, const Splitting *parts, bool causal, SvdVectors vectors);

// Which causal states to drop: all that any of these limits allows to go.
typedef struct {
  const Index *orders; // or NULL
  double tolerance;    // of values, relative to the largest causal one
  double error;        // the error bound that may be spent
} TruncationLimits;

typedef struct {
  SystemPart balanced; // E_k = diag(I, N_k) and A_k = diag(Ã_k, I)
  Index *causal_orders, *noncausal_orders;
  double error_bound; // twice the sum of the dropped values
} Truncation;

// Of the noncausal states it drops only those whose values are zero to working precision.
Truncation balanced_truncation_of(Job *job, const Hankel *causal, const Hankel *noncausal,
                                  TruncationLimits limits);
