// The partial factorization of a frontal matrix, with threshold pivoting.
#pragma once

#include "sparse/matrix.h"

// A dense square part of a Schur complement, with the names of its rows and columns. The first
// `summed` of each are complete, so the pivots must lie among them.
typedef struct {
  Matrix a;
  Line *rows, *cols;
  Index summed;
} Front;

// Exchanges summed rows and columns, and eliminates as many as have a stable pivot: all of them, if
// the front has no others. Returns that number, and leaves L and U in those rows and columns and
// the Schur complement in the rest. A column of zeros gets the pivot ε and sets `singular`.
Index factor_front(Job *job, Front front, bool *singular);
