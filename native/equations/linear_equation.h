// What the Lyapunov and Sylvester drivers share.
#pragma once

#include "dense/scaling.h"
#include "equations/lyapunov.h"

// A pencil A − λE, balanced, with the Schur form of that.
typedef struct {
  Matrix a, e;
  StateScaling scaling;
  SchurPencil form;
  double size; // ‖A‖ / ‖E‖, the scale of the rounding errors in its eigenvalues
} BalancedPencil;

// Fails with SINGULAR_PENCIL if det(A − λE) vanishes identically.
BalancedPencil new_balanced_pencil(Job *job, Matrix a, Matrix e);

// The relative residual of X in A₁XE₂ᴴ + E₁XA₂ᴴ + C = 0, or in A₁XA₂ᴴ − E₁XE₂ᴴ + C = 0, before the
// balancing. X and C are balanced: D₁⁻¹XD₂⁻¹ and L₁CL₂.
double linear_residual(Job *job, TimeDomain domain, const BalancedPencil *first,
                       const BalancedPencil *second, Matrix c, Matrix x);

// Fails with NO_SOLUTION if an eigenvalue of the first pencil mirrors one of the second in the
// boundary of stability, and warns ILL_CONDITIONED if one nearly does.
void require_unique_solution(Job *job, TimeDomain domain, const BalancedPencil *first,
                             const BalancedPencil *second);
