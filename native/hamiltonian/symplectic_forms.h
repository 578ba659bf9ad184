// Condensed forms of a matrix under unitary T-symplectic transformations, which for real data are
// the orthogonal symplectic ones. A basis may be absent; if present it is multiplied from the
// right.
#pragma once

#include "base/matrix.h"

// A := QᴴA = [R₁; R₂] with R₁ upper and R₂ strictly upper triangular (Bunse-Gerstner, 1986). A has
// an even number of rows.
void t_symplectic_qr(Job *job, Matrix a, Matrix q);

// A := UᴴAV = [R₁ R₃; 0 R₂] with R₁ upper triangular and R₂ lower Hessenberg (Benner, Mehrmann and
// Xu, 1998; Tian, Lyu and Li for complex data).
void t_symplectic_urv(Job *job, Matrix a, Matrix u, Matrix v);

// N := QᵀNQ = [F D; 0 Fᵀ] with F upper Hessenberg, for a real skew-Hamiltonian N (Van Loan, 1984).
void skew_hamiltonian_hessenberg(Job *job, Matrix n, Matrix q);

// Q := Q diag(W, W̄).
void multiply_halves(Job *job, Matrix q, Matrix w);
