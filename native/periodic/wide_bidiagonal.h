// Bidiagonal matrices whose entries lie beyond the range of double.
#pragma once

#include "base/matrix.h"
#include "base/scaled.h"

// The n diagonal entries and the n − 1 above them, all real and not negative.
typedef struct {
  Scaled *d, *e;
  Index n;
} WideBidiagonal;

// As `bidiagonal_svd`, but the values come in no particular order.
void wide_bidiagonal_svd(Job *job, WideBidiagonal b, Matrix u, Matrix v);

// The unit columns x and y with By = σx, by one step of inverse iteration. The singular value must
// not be 0, and the error is about ε over its relative distance from the others.
void wide_singular_vectors(Job *job, WideBidiagonal b, Scaled sigma, Matrix x, Matrix y);
