// From the forms of a pencil to its condensed form, whether S is given, factored or I.
#pragma once

#include "hamiltonian/schur_pencil.h"
#include "hamiltonian/spectrum.h"

// All of it belongs to the scaled pencil.
typedef struct {
  Urv urv;        // of a real pencil with a symmetric G
  Scaled *roots;  // likewise; see `new_roots`
  SkewSchur skew; // of a real pencil with a skew G, or of the real embedding of a complex one
} Decomposition;

// Fails with SINGULAR_PENCIL.
Decomposition decompose(Job *job, Forms forms, Scaling scaling, bool with_vectors);

// Writes all the eigenvalues of the pencil as it was given. For real data the second half is that
// of the roots, or of the leading skew pencil, and the first half has their partners.
void list_eigenvalues(const Decomposition *d, Forms forms, Scaling scaling, Scaled *eigenvalues);

// The tagged Schur form, of twice the order, of a skew-Hamiltonian/Hamiltonian pencil. Its X takes
// a deflating subspace to that of the pencil with the same eigenvalues; its second X, if asked for,
// to the conjugate of that with their mirror images.
SchurPencil new_tagged_pencil(Job *job, const Decomposition *d, bool with_unstable);
