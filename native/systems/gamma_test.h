// Whether some controller keeps the closed-loop H∞ norm below γ (Glover and Doyle, 1988), decided
// on permuted graph bases of two even pencils (Mehrmann and Poloni, 2012). Nothing that depends on
// γ is inverted before the subspaces are known.
#pragma once

#include "systems/plant.h"

// The control problem, or the estimation problem as its dual, in the state that suits it.
typedef struct {
  Plant plant;
  Matrix coordinates; // that state is this times the common one; absent if it is the same
  bool screened;      // the structured eigenvalues of its pencil can be trusted to refuse a γ
} HalfProblem;

typedef struct {
  HalfProblem control, estimation;
  double bound;          // the feedthrough_bound
  double least_coupling; // that of γ = ∞
} GammaTest;

// For a balanced plant that meets the assumptions. Fails with NO_SOLUTION if it does so only by
// roundoff, and warns DIGITS_LOST.
GammaTest new_gamma_test(Job *job, Plant plant, double bound);

// The stabilizing solution X ≥ 0 of one half at γ, in the common state; absent if there is none.
Matrix new_half_solution(Job *job, HalfProblem half, double gamma);

// √ρ(XY) for the stabilizing solutions of the two Riccati equations; NaN unless γ exceeds the bound
// and both exist and are semidefinite. γ is attainable if it exceeds this.
double coupling_at(Job *job, const GammaTest *test, double gamma);
