// Why an equation has no stabilizing solution.
#pragma once

#include "equations/riccati/equation.h"

// A failure, kept while other things are tried.
typedef struct {
  Status status;
  char message[MESSAGE_CAPACITY];
} Failure;

Failure latest_failure(const Job *job);

// Each of these fails with NO_SOLUTION, and names the cause, if it finds one.

// E is singular, or in continuous time R: the reciprocal condition is at most `tolerance`.
void refuse_singular_data(Job *job, const Equation *eq, double tolerance);

// A mode that is not stable and that no input reaches, or one on the boundary that the cost does
// not see. With `suspicious`, when no solution has been found, nearly that is enough.
void refuse_hidden_modes(Job *job, const Equation *eq, bool suspicious);

// The Hamiltonian or symplectic pencil has an eigenvalue on the boundary.
void refuse_boundary_eigenvalue(Job *job, const Equation *eq);

// The same test, without failing. It gives the eigenvalue of the balanced equation.
bool find_boundary_eigenvalue(Job *job, const Equation *eq, Complex *lambda);
