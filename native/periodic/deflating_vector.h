// Eigenvectors of a Hessenberg matrix that are accurate enough for a perfect shift (Mastronardi and
// Van Dooren, 2018).
#pragma once

#include "kernels/rotation.h"

// The approximate eigenvector with the entries x_i · 2^−exponents[i], whose tail may so lie below
// the range of double. Entries beyond x.rows are zero.
typedef struct {
  Complex eigenvalue;
  Matrix x;
  int *exponents;
} GradedVector;

// The rotations that take the vector to e₀; or, for a real H and an eigenvalue that is not real,
// the two chains that take its real and imaginary parts to the span of e₀ and e₁.
typedef struct {
  GradedVector vector;
  Chain chains[2];
  Index count;
  // The norms of the least perturbations of H that make the vector exact: of Hessenberg form, and
  // of any form. The step is perfect if the first is at roundoff.
  double certificate, residual;
} Deflation;

// H has a norm near 1 in both functions.
Deflation deflation_by(Job *job, Matrix h, GradedVector vector);

// By inverse iteration. With `balance` the matrix is scaled until the certificate is at most
// `goal`; without it only the residual counts. The eigenvalue is corrected if nothing else reaches
// the goal. Writes about the smallest singular value of H − λI to `distance`.
Deflation find_deflation(Job *job, Matrix h, Complex eigenvalue, bool balance, double goal,
                         double *distance);
