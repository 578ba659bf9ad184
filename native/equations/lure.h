// The Lur'e equations, by structured doubling (Poloni and Reis, 2011):
//
//   AᴴX + XA + Q = KᴴK,   XB + S = KᴴL,   R = LᴴL.
#pragma once

#include "base/matrix.h"

// All of one field. R may be singular, and the cost [Q S; Sᴴ R] indefinite.
typedef struct {
  Matrix a, b, q, r, s;
} LureProblem;

typedef struct {
  Matrix x, k, l;
  double residual; // of the three equations as one block matrix, over the norms of its terms
  double error;    // an estimate of the relative error in X
  int steps;
} LureSolution;

// The maximal solution. The iteration runs on X − Y for a Hermitian `start` Y, which may be absent;
// `shift` is the γ of the Cayley transform, or 0 to have it chosen. The problem is left as it is.
// Fails with NO_SOLUTION, and warns DIGITS_LOST and REGULARIZED.
LureSolution solve_lure(Job *job, LureProblem problem, Matrix start, double shift);
