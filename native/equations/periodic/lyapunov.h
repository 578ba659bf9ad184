// Periodic Lyapunov and Sylvester equations, by substitution in periodic Schur forms.
#pragma once

#include "equations/periodic/multipliers.h"

typedef struct {
  Matrix *x;
  double residual; // the norm of the left side over the sum of the norms of its terms
} PeriodicSolution;

// A_kX_kÃ_kᴴ − E_kX_{k+1}Ẽ_kᴴ + C_k = 0, where the pairs (Ẽ_k, Ã_k) are those of `second`. It
// scales, refines and warns of lost digits, and fails with NO_SOLUTION unless X is unique. The
// arguments are overwritten.
PeriodicSolution periodic_sylvester(Job *job, PeriodicSystem first, PeriodicSystem second,
                                    Matrix *c);

// A_kX_kA_kᴴ − E_kX_{k+1}E_kᴴ + Q_k = 0 for Hermitian Q_k, likewise.
PeriodicSolution periodic_lyapunov(Job *job, PeriodicSystem s, Matrix *q);

// The same for Q_k = B_kB_kᴴ, as the upper triangular U_k with X_k = U_kU_kᴴ and a real diagonal
// ≥ 0. It does not scale, leaves the system as it is, and fails with NO_SOLUTION unless that is
// stable.
Matrix *periodic_lyapunov_factor(Job *job, PeriodicSystem s);

// The residual of X_k = U_kU_kᴴ in that equation, for U_k and E_k of any shape.
double periodic_factor_residual(Job *job, PeriodicSystem s, const Matrix *u);

// Writes the triangular factor of WWᴴ into U, and destroys W.
void compress_factor(Job *job, Matrix w, Matrix u);

// The bare solver, for several right sides with one Schur form. That is the form of the system
// with idle states added, so that it always has as many as at its widest.
CoreSchur new_padded_schur(Job *job, PeriodicSystem s);

// Overwrites C_k, which has the shape of X_{k+1}, by X_{k+1}. Where X is not unique, it comes out
// huge or NaN.
void solve_periodic_sylvester(Job *job, const CoreSchur *first, const CoreSchur *second, Matrix *c);
