// Skew-Hamiltonian/Hamiltonian pencils made from other data, without products or inverses (Benner,
// Byers, Mehrmann and Xu, 2002). They are complex if any datum is, and ask for balancing.
#pragma once

#include "hamiltonian/shh.h"

// Minimize ∫ [x; u]ᴴ[Q S; Sᴴ R][x; u] dt subject to Eẋ = Ax + Bu. An absent S is 0, and an absent
// E is I; E and R may be singular.
typedef struct {
  Matrix a, b, q, r, s, e;
} LqData;

// The Euler–Lagrange equations in the variables (x, u₁, μ, u₂), of order 2(n + ⌈m/2⌉):
//
//     [E 0 0  0]   [ A    B₁    0    B₂ ]
//   λ [0 0 0  0] − [ S₂ᴴ  R₂₁   B₂ᴴ  R₂₂]
//     [0 0 Eᴴ 0]   [−Q   −S₁   −Aᴴ  −S₂ ]
//     [0 0 0  0]   [−S₁ᴴ −R₁₁  −B₁ᴴ −R₁₂]
//
// u₁ has the first ⌈m/2⌉ inputs. If m is odd, u₂ ends in an input that acts on nothing.
ShhPencil new_lq_pencil(Job *job, LqData data);

// The rows of a basis, by variable. On the stable subspace μ = XEx and u = −Kx.
typedef struct {
  Matrix state, costate, input;
} LqRows;

// `state` and `costate` are views of the basis; `input` is a new matrix.
LqRows split_lq_rows(Job *job, Matrix basis, Index states, Index inputs);

// J(λN − M) for the even pencil with N skew-Hermitian and M Hermitian, which has the same right
// deflating subspaces. An odd order gains a last variable, with one more infinite eigenvalue.
ShhPencil new_even_pencil(Job *job, Matrix n, Matrix m);
