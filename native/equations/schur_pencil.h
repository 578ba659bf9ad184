// A matrix or a pencil in Schur form, which the linear matrix equations start from.
#pragma once

#include "base/matrix.h"

// A = QTZᴴ and E = QSZᴴ, with T quasi-triangular and S triangular. Without E there is no S, and Z
// is Q.
typedef struct {
  Matrix t, s, q, z;
  Complex *eigenvalues; // in diagonal order
} SchurPencil;

// Leaves A and E, which may be absent, as they are.
SchurPencil new_schur_pencil(Job *job, Matrix a, Matrix e);

// A complex copy in which T is triangular.
SchurPencil new_triangular_pencil(Job *job, const SchurPencil *pencil);

// The eigenvalues alone, likewise. An infinite one is (∞, 0), and 0/0 is NaN.
Complex *new_eigenvalues(Job *job, Matrix a, Matrix e);
