// Complex T-Hamiltonian matrices H = [A G; F −Aᵀ], with F and G complex symmetric (Tian, Lyu and
// Li).
#pragma once

#include "base/matrix.h"

// H := UᴴHV = [R₁ R₃; 0 R₂] with R₁ upper and R₂ lower triangular, for any H of even order; if it
// is real, R₂ is quasi-triangular. U and V are unitary T-symplectic, and are multiplied from the
// right.
void reduced_t_symplectic_urv(Job *job, Matrix h, Matrix u, Matrix v);

// The n eigenvalues in the right half-plane or on the upper imaginary axis, then their negatives.
// Overwrites H.
void t_hamiltonian_eigenvalues(Job *job, Matrix h, Complex *eigenvalues);

// How the invariant subspace is drawn from the URV decomposition.
typedef enum { BY_REORDERING, BY_SIGN_FUNCTION } TSchurMethod;

// H = QTQᴴ with Q unitary T-symplectic and T = [R C; 0 −Rᵀ], R upper triangular.
typedef struct {
  Matrix q, t;
  double residual; // ‖HQ − QT‖ / ‖H‖
  Index passes;    // 1 unless a part of the method's subspace had to be found again
} THamiltonianSchur;

THamiltonianSchur t_hamiltonian_schur(Job *job, Matrix h, TSchurMethod method);

// Unit eigenvectors, in the order of the diagonal of T.
Matrix new_t_hamiltonian_eigenvectors(Job *job, THamiltonianSchur schur);
