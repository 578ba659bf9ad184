// The generalized symplectic URV decomposition of a real pencil (Benner, Byers, Losse, Mehrmann and
// Xu, 2007). Two sides L and R of one S are coupled by
//
//   JLᵀJᵀ S L = [A D; 0 Aᵀ],    JRᵀJᵀ S R = [B F; 0 Bᵀ],    JLᵀJᵀ H R = [C₁ V; 0 C₂ᵀ],
//
// with A, B and C₁ upper triangular and C₂ quasi-triangular. Each eigenvalue π of C₂A⁻¹C₁B⁻¹ gives
// the two eigenvalues λ = ±√−π of the pencil. If S is factored, A and B are the products TA
// of the triangles of their sides.
#pragma once

#include "base/scaled.h"
#include "hamiltonian/side.h"
#include "periodic/schur.h"

typedef struct {
  ShhSide left, right; // (A, D, L) and (B, F, R), unfolded
  Matrix c1, c2, v;
  Scaled *squares; // the π, in diagonal order
} Urv;

// Continues from the first side of K and the folded XᵀGX (see `new_side`), whose largest entries
// are near 1; if S = I, from X = I and G itself. The side becomes L; C₁, C₂ and V are views of G.
// If the side has no X, only the diagonal blocks of the triangles, C₁ and C₂ are of use.
Urv generalized_urv(Job *job, ShhSide side, Matrix g);

// Its last step, which takes an upper Hessenberg C₂ to the Schur form and finds the π.
void finish_urv(Job *job, Urv *urv);
