// Skew-Hamiltonian/Hamiltonian pencils λS − H, real or complex (Benner, Byers, Mehrmann and Xu,
// 2002).
#pragma once

#include "base/matrix.h"

// The matrices have one even order. They are projected onto their structures, and overwritten.
// Every solver fails with SINGULAR_PENCIL if det(λS − H) vanishes identically.
typedef struct {
  Matrix s, h; // without S and Z, S = I, which saves most of the work
  bool balance;
  Matrix z; // in the place of S = JZᴴJᵀZ
} ShhPencil;

// All the eigenvalues, symmetric to the bit. An imaginary one has the real part 0 exactly, and an
// infinite one is (∞, 0).
void shh_eigenvalues(Job *job, ShhPencil pencil, Complex *eigenvalues);

// The same for a pencil whose H is skew-Hamiltonian too. Its eigenvalues are symmetric about the
// real axis; for real data the second half repeats the first.
void skew_pencil_eigenvalues(Job *job, ShhPencil pencil, Complex *eigenvalues);

typedef struct {
  Matrix basis;         // orthonormal, one column for each finite eigenvalue with Re λ < 0
  Complex *eigenvalues; // all of them, as shh_eigenvalues gives them
  double residual;      // how far SQ and HQ are from spanning one space, relative to S and H
  Matrix companion;     // if Z was given, an orthonormal basis of the range of ZQ
  Matrix unstable;      // if asked for, the basis for Re λ > 0
} ShhSubspace;

typedef struct {
  bool by_svd; // draw each basis from its spanning set by the SVD, not by pivoted QR
  bool with_unstable;
} SubspaceChoices;

ShhSubspace shh_stable_subspace(Job *job, ShhPencil pencil);

// The same with choices, and without the warnings of `warn_about_subspace`.
ShhSubspace shh_subspaces(Job *job, ShhPencil pencil, SubspaceChoices choices);

// The finite eigenvalues iω with ω > 0.
typedef struct {
  double *frequencies; // the ω, ascending
  Matrix vectors;      // complex, with a unit column v for each
  double residual;     // the largest ‖(iωS − H)v‖ / (ω‖S‖ + ‖H‖)
} ImaginaryEigenvectors;

// For a real pencil (Jiang and Voigt, 2013).
ImaginaryEigenvectors shh_imaginary_eigenvectors(Job *job, ShhPencil pencil);
