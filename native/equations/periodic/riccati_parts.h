// What the files of the periodic Riccati solver share.
#pragma once

#include "dense/lu.h"
#include "equations/periodic/riccati.h"

// A problem after scaling, with what every method needs of it.
typedef struct {
  PeriodicRiccati problem;
  Lu *e_factors;   // NULL without E
  double size;     // a power of two that is a guess at ‖X‖
  Index narrowest; // the time with the fewest states
} PreparedRiccati;

// An approximate solution with what follows from it.
typedef struct {
  PeriodicRiccatiSolution solution;
  Matrix *loops; // A_k − B_kK_k
  double *noise; // by how much equation k may fail to hold, rounding errors included
} PeriodicIterate;

// riccati_recursion.c: the difference equation.

// Y := (R_k + B_kᴴX_{k+1}B_k)⁻¹Y.
void solve_for_gain(Job *job, const PeriodicRiccati *p, Index k, Matrix next, Matrix y);

// Y := E_{k−1}⁻ᴴYE_{k−1}⁻¹, which makes the right side of equation k into X_k.
void remove_e(Job *job, const PreparedRiccati *p, Index k, Matrix y);

typedef enum { GAINS_FROM_X, GAINS_AS_THEY_ARE } GainSource;

// Finds the closed loop, the residual and the noise.
void evaluate_period(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate,
                     GainSource source);

// The same, but first finds the other X_k from the one at the time `start`. It goes round the
// period up to `most_rounds` times, for as long as that brings X there nearer to its limit.
void complete_period(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate, Index start,
                     int most_rounds);

// The error in X that the noise causes, given the multipliers of the stable closed loop.
double estimate_periodic_error(Job *job, const PreparedRiccati *p, const PeriodicIterate *iterate);

// What errors are relative to: the largest X_k, and the largest Q_k in case X cancels to nothing.
double solution_scale(Job *job, const PreparedRiccati *p, const Matrix *x);

// riccati_doubling.c, riccati_pencil.c: the methods. Each writes X at the time that it returns, or
// fails. None verifies anything.

// It finds X − shift·I, so that with a shift neither R nor Q needs to be definite.
Index solve_by_periodic_doubling(Job *job, const PreparedRiccati *p, double shift, Matrix *x);
Index solve_by_collapsing(Job *job, const PreparedRiccati *p, Matrix *x);

// This one writes every X_k.
Index solve_by_periodic_qz(Job *job, const PreparedRiccati *p, Matrix *x);

// Of the multipliers of the symplectic pairs, the one nearest to the unit circle, or a 0/0.
Scaled critical_multiplier(Job *job, const PreparedRiccati *p);

// riccati_existence.c: why there may be no solution.

// Whether some R_k is singular.
bool has_free_input(Job *job, const PeriodicRiccati *p);

// Whether an input is free, and some R_k + B_kᴴX_{k+1}B_k is singular but for the errors in X.
bool has_doubtful_gain(Job *job, const PreparedRiccati *p, const PeriodicRiccatiSolution *solution);

// Whether the cost misses, to the relative tolerance, a multiplier within the margin of the unit
// circle.
bool find_unweighted_multiplier(Job *job, const PeriodicRiccati *p, double margin, double tolerance,
                                Scaled *multiplier);

// Fails if it does, or if the input misses one with |λ| ≥ 1 − margin.
void reject_hidden_multipliers(Job *job, const PeriodicRiccati *p, double margin, double tolerance);

// riccati_newton.c

// Refines X and K, whose closed loop is stable, with residuals in doubled precision. Sets the error
// and the count of steps, and evaluates the result, all but its multipliers.
void refine_periodic_solution(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate);
