// The eigenvalues of a real matrix so small that the bookkeeping of the periodic QZ iteration, with
// its numbers of unbounded range, would cost several times the arithmetic.
#pragma once

#include "base/matrix.h"

// Francis's double-shift iteration (1962). A pair has its positive imaginary part first. Leaves A
// as it is, and returns false unless the matrix is real, of order 16 at most, of moderate size and
// quick to converge; then `schur` is the one to ask.
bool small_spectrum(Job *job, Matrix a, Complex *eigenvalues);
