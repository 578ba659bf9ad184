// Skew-Hamiltonian/Hamiltonian pencils λS − H (Benner, Byers, Mehrmann and Xu, 2002).
#pragma once

#include "base/matrix.h"

// S and H have one even order. They are projected onto their structures, and overwritten. Both
// solvers fail with SINGULAR_PENCIL if det(λS − H) vanishes identically.
typedef struct {
  Matrix s, h;
  bool balance;
} ShhPencil;

// All the eigenvalues, symmetric to the bit. An imaginary one has the real part 0 exactly, and an
// infinite one is (∞, 0).
void shh_eigenvalues(Job *job, ShhPencil pencil, Complex *eigenvalues);

typedef struct {
  Matrix basis;         // orthonormal, one column for each finite eigenvalue with Re λ < 0
  Complex *eigenvalues; // all of them, as shh_eigenvalues gives them
  double residual;      // how far SQ and HQ are from spanning one space, relative to S and H
} ShhSubspace;

ShhSubspace shh_stable_subspace(Job *job, ShhPencil pencil);
