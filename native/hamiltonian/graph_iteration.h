// The stable and unstable subspaces of a Hamiltonian pencil by inverse-free iterations on permuted
// graph bases (Mehrmann and Poloni, 2012).
#pragma once

#include "base/matrix.h"

// λE − A with EJAᴴ + AJEᴴ = 0. Both are of one field.
typedef struct {
  Matrix e, a;
} HamiltonianPencil;

// The pencil that is left of λ[J 0; 0 0] − M, for a Hermitian M and a J of the order 2n, when the
// eigenvalues at ∞ that belong to the zero columns are split off. It takes no rank decision and no
// inverse, and its entries are bounded. Fails with SINGULAR_PENCIL.
HamiltonianPencil new_hamiltonian_subpencil(Job *job, Matrix m, Index n);

// In the order of `methods` in lib/systems/graph.ts.
typedef enum { INVERSE_FREE_SIGN, INVERSE_FREE_DOUBLING } InverseFreeMethod;

// Replaces the pencil by one with the same deflating subspaces, in which ker A is the stable one
// and ker E the unstable one. Returns the number of steps, or 0 if there is no such limit: an
// eigenvalue is imaginary or infinite, or the pencil is singular.
int separate_half_planes(Job *job, InverseFreeMethod method, HamiltonianPencil pencil);

// A Lagrangian graph basis of the kernel of either of these; absent if it has none.
Matrix new_lagrangian_kernel(Job *job, Matrix a);
