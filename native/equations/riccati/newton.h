// Newton's method as refinement (Kleinman, 1968; Hewer, 1971), and the verdict on what it reaches.
#pragma once

#include "equations/riccati/iterate.h"

// A solution of the balanced equation.
typedef struct {
  RiccatiSolution solution;
  double balanced_residual;
  bool admissible; // the poles are where they should be, or on the boundary
  bool own_gain;   // K is the method's, and does not come from X
  bool inside;     // none lies beyond the boundary by more than its own rounding error
} Candidate;

// Refines the iterate as the options ask, and fills in the candidate's errors and residuals. Then
// the iterate holds the final X and K; the candidate's X has served as scratch. Fails with
// NO_CONVERGENCE if it cannot even be evaluated.
void refine_iterate(Job *job, const Equation *eq, const RiccatiOptions *options, Iterate *it,
                    Linearization *how, Candidate *candidate);

// Fills in its poles, where they lie, and its condition if that is asked for or may be large.
void judge_iterate(Job *job, const Equation *eq, const RiccatiOptions *options, const Iterate *it,
                   Linearization *how, Candidate *candidate);

static inline bool wants_stability(const RiccatiOptions *options) {
  return !options->antistabilizing && !options->poles;
}

// Within this relative margin of the boundary a pole is looked at closely.
#define NEAR_BOUNDARY 1e-3
