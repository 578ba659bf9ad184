// The nonsymmetric Riccati equation XCX − XD − AX + B = 0 (Laub, 1979).
#pragma once

#include "equations/selection.h"

// X is m×n, so A is m×m, B is m×n, C is n×m and D is n×n. The fields may be mixed.
typedef struct {
  Matrix a, b, c, d;
} NonsymmetricProblem;

typedef struct {
  Matrix x;
  Complex *eigenvalues; // of D − CX
  double residual, error;
} NonsymmetricSolution;

// The m + n eigenvalues of H = [D −C; B −A]. Each solution has H[I; X] = [I; X](D − CX).
Complex *nonsymmetric_spectrum(Job *job, NonsymmetricProblem problem);

// The solution for which D − CX has the selected n of them, refined by Newton's method.
NonsymmetricSolution solve_nonsymmetric(Job *job, NonsymmetricProblem problem, Selection selection);
