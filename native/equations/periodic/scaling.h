// Diagonal scaling of a periodic system, by powers of two.
#pragma once

#include "dense/scaling.h"
#include "equations/periodic/system.h"

// The diagonals of L_k, which scales the equations of step k, and of R_k, which scales the states
// at time k. Without E, L_k is the inverse of R_{k+1}.
typedef struct {
  double **left, **right;
} PeriodicScaling;

// L = R = I.
PeriodicScaling new_unit_scaling(Job *job, PeriodicSystem s);

// E_k := L_kE_kR_{k+1}, A_k := L_kA_kR_k, B_k := L_kB_k and C_k := C_kR_k, to bring rows and
// columns to like norms. It leaves a system alone unless much is to be gained. E_k may be singular
// or rectangular.
PeriodicScaling equilibrate_system(Job *job, PeriodicSystem s);

// A := diag(rows)⁻¹ A diag(cols)⁻¹, which undoes scale_lines.
void unscale_lines(const double *rows, Matrix a, const double *cols);
