// The singular value decomposition.
#pragma once

#include "base/matrix.h"

typedef enum { VALUES_ONLY, THIN_VECTORS, FULL_VECTORS } SvdVectors;

// A = U diag(values) Vᴴ with min(rows, cols) values, descending. Thin U and V have one column for
// each value, full ones are square; without vectors they are absent.
typedef struct {
  double *values;
  Matrix u, v;
} Svd;

// Leaves A as it is.
Svd svd(Job *job, Matrix a, SvdVectors vectors);

// ‖A‖₂.
double spectral_norm(Job *job, Matrix a);
