// Back substitution in a triangular product: one scalar cyclic system for each row.
#pragma once

#include "periodic/product.h"

// Unit vectors x_k with A_k x_c = gain_k · x_r, where c and r are the spaces of the columns and the
// rows of factor k. The eigenvalue is the signed product of the gains, so 0 and ∞ need no
// exception.
typedef struct {
  Matrix *vectors; // for each space, with a column for each eigenvalue
  Matrix gains;    // with a row for each factor and a column for each eigenvalue
} PeriodicEigenvectors;

// The eigenvectors of a regular Schur form with bases, in the order of `eigenvalues` as
// `periodic_schur` gives them. They are complex, and p becomes so.
PeriodicEigenvectors periodic_eigenvectors(Job *job, PeriodicProduct *p);

// Solves A_k x_c − x_r = b_k for all k, given a regular triangular form with bases. The b_k are the
// columns of `b`, and become the x_k. Returns how far the eigenvalues are from 1, which makes the
// system singular.
double solve_cyclic_product(Job *job, const PeriodicProduct *p, Matrix b);

// An estimate of the least singular value of that system's matrix, for a regular triangular form
// of norms near 1, with irregular numbers of modulus ½ as the coefficients of the x_r.
double cyclic_distance(Job *job, const PeriodicProduct *p);
