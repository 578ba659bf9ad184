// The multifrontal LU factorization (Duff and Reid, 1984), real or complex.
#pragma once

#include "sparse/analysis.h"

enum { PANEL_COLUMNS = 16 };

// Some consecutive columns of a unit lower triangular factor. A solve is as fast as memory delivers
// them, so they are stored as it reads them: row after row without gaps, first those of the strict
// triangle, and with the two parts of a complex entry together.
typedef struct {
  double *entries;
  const Line *below; // the steps of the `height` rows under the triangle
  Line first, width, height;
} Panel;

static inline Index panel_entries(const Panel *p) {
  return (Index)p->width * (p->width - 1) / 2 + (Index)p->width * p->height;
}

// One side of the factorization: the rows with L, or the columns with U.
typedef struct {
  Panel *panels;
  Line *sequence; // the row, or column, of A at each step
  double *scales; // and the factor that it was scaled by
} Factor;

// Scaled and permuted, A = LDUᵀ with L and U unit lower triangular. So Aᵀ has the same factors
// with their roles exchanged.
typedef struct {
  Index order, panel_count;
  Factor lower, upper;
  Matrix inverse_pivots;
  Index entries, delays; // how many numbers are stored, and how often a pivot was put off
  bool singular;         // a pivot was zero, and ε stands in its place
} SparseLu;

// Factors the matrix that has the analysed pattern and this column of values. Fails with TOO_LARGE,
// before the work, if the predicted fill does not fit.
SparseLu sparse_lu_factor(Job *job, const Analysis *plan, Matrix values);

// B := op(A)⁻¹B, for op PLAIN or TRANSPOSED. B is complex if A is.
void sparse_lu_solve(Job *job, Op op, const SparseLu *lu, Matrix b);
