// A Riccati equation as its solvers see it: balanced, symmetrized and in one field.
#pragma once

#include "dense/scaling.h"
#include "equations/riccati.h"

// With the scalings L and D of the states, U of the inputs and τ of time,
//
//   plant = L [A B] diag(D, U) / τ,   cost = diag(D, U) [Q S; Sᴴ R] diag(D, U) / τ,
//
// Ẽ = LED and G̃ = LGL/τ. The user's X is LX̃L, the gain UK̃D⁻¹, and a pole τλ̃.
typedef struct {
  RiccatiProblem problem; // its matrices are views of `plant` and `cost`
  Matrix plant, cost;
  Index states, inputs; // with G there are no inputs
  double *left, *right; // the diagonals of L and of diag(D, U)
  double *inverse_right;
  double time_unit;
  bool balanced, extreme; // it is scaled; and so far that something may have left the range
} Equation;

Equation new_equation(Job *job, RiccatiProblem problem, bool balanced);

// The same equation under the further scaling that makes the diagonal of this X̃ near 1. Its own
// `left` leads back to X̃.
Equation new_equation_around(Job *job, const Equation *eq, Matrix x);

// Takes a solution of the balanced equation to the user's.
void undo_balancing(const Equation *eq, RiccatiSolution *solution);

static inline bool has_inputs(const RiccatiProblem *p) { return !is_present(p->g); }

// ‖A‖ / ‖E‖, about the size of a typical eigenvalue of A − λE.
double pencil_size(Job *job, Matrix a, Matrix e);

// Fills A with entries of modulus 0.5 to 1 that have no pattern; `state` carries the sequence on.
void fill_irregularly(Matrix a, unsigned *state);
