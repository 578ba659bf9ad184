// The structured Schur form of a skew-Hamiltonian matrix (Van Loan, 1984; Benner, Mehrmann and Xu,
// 1999, for complex data).
#pragma once

#include "base/matrix.h"

// S = QTQᴴ with Q unitary symplectic and T = [R D; 0 Rᴴ], R upper triangular, or quasi-triangular
// if it is real.
typedef struct {
  Matrix q, t;
  Complex *eigenvalues; // in diagonal order
  double residual;      // ‖SQ − QT‖ / ‖S‖
} SkewHamiltonianSchur;

// Fails with NO_SOLUTION if S has real eigenvalues and an imaginary part. Overwrites S.
SkewHamiltonianSchur skew_hamiltonian_schur(Job *job, Matrix s);
