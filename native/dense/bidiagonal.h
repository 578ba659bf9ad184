// The singular values of a real upper bidiagonal matrix, each to high relative accuracy.
#pragma once

#include "base/matrix.h"

// B = XΣYᵀ for the B with n diagonal entries d and n − 1 entries e above them. Leaves the singular
// values in d, descending, destroys e, and sets U := UX and V := VY, each of which has n columns or
// is absent. Values below 2⁻⁹⁰⁰ times the largest are only accurate to that level.
void bidiagonal_svd(Job *job, double *d, double *e, Index n, Matrix u, Matrix v);

// Unit numbers for which diag(left)ᴴ B diag(right) has the moduli of the complex bidiagonal B.
void bidiagonal_phases(const Complex *d, const Complex *e, Index n, Complex *left, Complex *right);
