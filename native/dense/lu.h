// Gaussian elimination with partial pivoting.
#pragma once

#include "kernels/entrywise.h"

// PA = LU, held in the view that was factored. Step j exchanged the rows j and pivots[j].
typedef struct {
  Matrix factors;
  Index *pivots;
  bool singular; // a pivot is zero or NaN: the factors solve nothing
} Lu;

// Overwrites A, which has at least as many rows as columns.
Lu lu_factor(Job *job, Matrix a);

// B := op(A)⁻¹B (LEFT) or B := B op(A)⁻¹ (RIGHT).
void lu_solve(Job *job, Side side, Op op, Lu lu, Matrix b);

// An estimate of 1 / (‖A‖₁‖A⁻¹‖₁) from a few solves (Hager, 1984), given ‖A‖₁; 0 if A is singular.
double lu_reciprocal_condition(Job *job, Lu lu, double norm);
