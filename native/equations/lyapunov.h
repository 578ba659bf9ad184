// Lyapunov and Sylvester equations (Bartels and Stewart, 1972). Real and complex operands may be
// mixed, and an absent E is the identity.
#pragma once

#include "equations/schur_pencil.h"
#include "equations/time_domain.h"

typedef struct {
  Matrix x;
  double residual; // the norm of the left side over the sum of the norms of its terms
} LinearSolution;

// AXEᴴ + EXAᴴ + Q = 0, or AXAᴴ − EXEᴴ + Q = 0, for a Hermitian Q. It scales, refines and warns
// of lost digits, and fails with NO_SOLUTION unless X is unique.
LinearSolution lyapunov(Job *job, TimeDomain domain, Matrix a, Matrix e, Matrix q);

// The same for Q = BBᴴ, as the upper triangular U with X = UUᴴ and a real diagonal ≥ 0
// (Hammarling, 1982). Fails with NO_SOLUTION unless A − λE is stable.
LinearSolution lyapunov_factor(Job *job, TimeDomain domain, Matrix a, Matrix e, Matrix b);

// AX + XB + C = 0, or AXB − X + C = 0. It refines, warns and fails as `lyapunov` does.
LinearSolution sylvester(Job *job, TimeDomain domain, Matrix a, Matrix b, Matrix c);

// The bare solvers, for several right sides with one Schur form. Each overwrites its right side,
// which must be complex if a pencil is, by X. Where X is not unique, it comes out huge or NaN.
void solve_lyapunov(Job *job, TimeDomain domain, const SchurPencil *pencil, Matrix q);

// A₁XE₂ᴴ + E₁XA₂ᴴ + C = 0, or A₁XA₂ᴴ − E₁XE₂ᴴ + C = 0.
void solve_sylvester(Job *job, TimeDomain domain, const SchurPencil *first,
                     const SchurPencil *second, Matrix c);
