// Complex problems as real ones of twice the order, with [Re −Im; Im Re] in place of each matrix.
// The real problem has the eigenvalues of the complex one and their conjugates.
#pragma once

#include "sparse/shira.h"

Sparse sparse_embedded(Job *job, Sparse re, Sparse im);

// Keeps the eigenvalues of the complex problem, which are symmetric about the imaginary axis alone.
// `found` has vectors, in which each of the `unknowns` has been doubled.
NearestEigenvalues keep_complex_half(Job *job, NearestEigenvalues found, Index unknowns);
