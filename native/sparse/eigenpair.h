// Measuring and improving an approximate eigenvalue of a polynomial, together with its negative.
#pragma once

#include "sparse/polynomial.h"

// P(λ) · vectors(:, 0) ≈ 0 and P(−λ) · vectors(:, 1) ≈ 0, so that Π times the second column is a
// left eigenvector for λ.
typedef struct {
  Complex value;
  Matrix vectors;        // complex
  double leeway;         // how far λ² may be corrected before it could become another eigenvalue
  double backward_error; // the larger of the two ‖P(λ)x‖ / (Σ|λ|ᵏ‖Pₖ‖ · ‖x‖)
  double error;          // an estimate of that of λ
} Eigenpair;

// Corrects λ by the two-sided Rayleigh functional, and goes on with inverse iteration, at the price
// of a factorization a step, while the backward error is above the tolerance. A real or imaginary λ
// stays so, and its vectors come out real or conjugate. Only the first `counted` entries of a
// vector count in its norm, which is made 1. Returns the number of factorizations.
Index refine_eigenpair(Job *job, const Polynomial *p, Index counted, double tolerance,
                       Eigenpair *pair);
