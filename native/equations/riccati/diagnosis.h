// Why an equation has no stabilizing solution.
#pragma once

#include "equations/riccati/equation.h"

// A failure, kept while other things are tried.
typedef struct {
  Status status;
  char message[MESSAGE_CAPACITY];
} Failure;

Failure latest_failure(const Job *job);

// Each `refuse` fails with NO_SOLUTION, and names the cause, if it finds one.

// E is singular, or in continuous time R: the reciprocal condition is at most `tolerance`.
void refuse_singular_data(Job *job, const Equation *eq, double tolerance);

// A mode that is not stable and that no input reaches, or one on the boundary that the cost does
// not see. With `suspicious`, when no solution has been found, nearly that is enough.
void refuse_hidden_modes(Job *job, const Equation *eq, bool suspicious);

// The pencil is singular to working precision. This one fails with SINGULAR_PENCIL.
void refuse_singular_pencil(Job *job, const Equation *eq);

// Looks for an eigenvalue of the balanced Hamiltonian or symplectic pencil on the boundary.
bool find_boundary_eigenvalue(Job *job, const Equation *eq, Complex *lambda);
NO_RETURN void refuse_boundary_eigenvalue(Job *job, const Equation *eq, Complex lambda);
