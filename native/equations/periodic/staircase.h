// The periodic Kalman form of reachability (Varga, 2004), and the multipliers that it leaves out.
#pragma once

#include "dense/svd.h"
#include "equations/periodic/multipliers.h"

// The singular values that count as zero, in parts of A_k and in parts of any B_k.
typedef struct {
  double *a, b;
} RankRule;

// `tolerance` times ‖A_k‖, and times the largest ‖B_k‖.
RankRule new_rank_rule(Job *job, PeriodicSystem s, double tolerance);

// The full SVD of a matrix, and how many of its singular values exceed a threshold.
typedef struct {
  Svd svd;
  Index rank;
} RankDecision;

// Warns RANK_UNCERTAIN if a singular value is near the threshold.
RankDecision decide_rank(Job *job, Matrix a, SvdVectors vectors, double threshold);

// The states `first` to `first + count − 1` at some time, which the staircases treat together.
// `level` counts the steps of the chain that has led to them.
typedef struct {
  Index time, first, count, level;
} Stair;

// A queue. A staircase takes its stairs in order and appends what each leads to, so it visits only
// the steps at which something changes, and its work is linear in the period.
typedef struct {
  Stair *items;
  Index count;
} Stairs;

// Starts with an empty stair of level 0 at each time, and has room for one more for every state.
Stairs new_stairs(Job *job, PeriodicSystem s);

static inline void append_stair(Stairs *stairs, Stair stair) {
  if (stair.count > 0) stairs->items[stairs->count++] = stair;
}

// The first reached[k] states at time k span all that the input can reach. Those of a stair are
// reached in `level` steps and no fewer.
typedef struct {
  Matrix *z, *v; // without E, V_k is Z_{k+1}
  Index *reached;
  Stairs stairs;
} Staircase;

// A_k := V_kᴴA_kZ_k, B_k := V_kᴴB_k, E_k := V_kᴴE_kZ_{k+1}. A stair is then fed by the stair of the
// level before it, or by the input, through a block of full row rank with zeros below it. E_k must
// be nonsingular, and becomes upper triangular.
Staircase reduce_to_staircase(Job *job, PeriodicSystem s, RankRule rule);

// The multipliers with least ≤ |λ| ≤ most that the input does not reach. Splitting those off first
// keeps the staircase short, and its rank decisions sharp. Leaves the system as it is.
Multipliers unreachable_multipliers(Job *job, PeriodicSystem s, RankRule rule, double least,
                                    double most);
