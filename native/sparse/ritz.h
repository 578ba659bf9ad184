// The eigenvalues and eigenvectors of a small real matrix that is known only roughly.
#pragma once

#include "base/matrix.h"

// A conjugate pair is adjacent, with its positive imaginary part first. The vectors are complex.
typedef struct {
  Complex *values;
  Matrix vectors;
} RitzPairs;

// An eigenvalue ν is uncertain by about relative · |ν| + absolute.
typedef struct {
  double relative, absolute;
} Uncertainty;

// Overwrites B. Eigenvalues that are equal within their uncertainty are taken as copies of one:
// they stay real, and get independent vectors.
RitzPairs ritz_pairs(Job *job, Matrix b, Uncertainty uncertainty);

// Scales a column to the norm 1, with its largest entry real and positive. Returns false if it is
// zero or not finite.
bool normalize_vector(Job *job, Matrix x);
