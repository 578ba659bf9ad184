// Two-point boundary value problems, decoupled by the periodic Schur form (Bojanczyk, Golub and
// Van Dooren, 1992).
#pragma once

#include "base/matrix.h"

// E x_{k+1} = A x_k + f. An absent E is I.
typedef struct {
  Matrix a, e, f;
} Step;

// Solves `count` steps with x_count = x_0, and returns the x_k as columns. The conditions
// B₀x_0 + B₁x_K = g are one further step, with E = B₀, A = −B₁ and f = g. Scales the rows of the
// steps. Fails with NO_SOLUTION unless the solution is unique.
Matrix solve_boundary_problem(Job *job, Step *steps, Index count, Field field, double *residual);
