// The doubling iteration behind solve_lure, on a problem that is well scaled.
#pragma once

#include "equations/lure.h"
#include "kernels/entrywise.h"

// [AᴴX + XA + Q, XB + S; BᴴX + Sᴴ, R], which is [K L]ᴴ[K L] at a solution.
Matrix new_dissipation_matrix(Job *job, LureProblem problem, Matrix x);

// The sum of the norms of its terms.
double dissipation_scale(Job *job, LureProblem problem, Matrix x);

// The γ with the least bound on the error of the Cayley transform; 0 if the even pencil is
// singular.
double choose_lure_shift(Job *job, LureProblem problem);

typedef struct {
  Matrix x;
  double residual; // ∞ if the iteration broke down
  double error;    // the relative change of X where it changed least
  double growth;   // by how much the spectral radius of the closed loop exceeds 1
  int steps;
} LureIterate;

// An error in X as a share of it. In a scaled problem, an X this small is as good as 0.
static inline double relative_to_solution(Job *job, double error, Matrix x) {
  return error / larger(frobenius_norm(job, x), 1e-2);
}

// Doubling from the terminal cost Y.
LureIterate iterate_lure(Job *job, LureProblem problem, Matrix y, double shift);
