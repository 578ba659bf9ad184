// Eigenvalues of an operator that only the caller can apply.
#pragma once

#include "base/matrix.h"

// In the order of `structures` in lib/sparse/operator.ts. Each has a skew-Hamiltonian even part,
// and all but the first a Hamiltonian odd part that commutes with it.
typedef enum {
  SKEW_HAMILTONIAN_OPERATOR, // A
  HAMILTONIAN_OPERATOR,      // W² and W
  SYMPLECTIC_OPERATOR        // (S + S⁻¹)/2 and (S − S⁻¹)/2
} OperatorStructure;

// An orthonormal basis Q, and what the two parts make of it.
typedef struct {
  OperatorStructure structure;
  Matrix basis, even, odd;
  double norm; // a rough size of the even part
} OperatorImages;

// Largest first, with each pair or quadruple together.
typedef struct {
  Index count;
  Complex *eigenvalues;
  Matrix vectors;  // complex, with unit columns; absent unless asked for
  double residual; // ‖AQ − QB‖ / ‖AQ‖ for the even part A, with B = QᵀAQ
} OperatorEigenvalues;

// Fails with NO_CONVERGENCE unless Q is invariant. It overwrites the even images.
OperatorEigenvalues operator_eigenvalues(Job *job, OperatorImages images, double tolerance,
                                         bool with_vectors);
