// Views of column-major matrices, real or complex.
//
// A complex matrix is two real planes with one leading dimension, so an algorithm is written once
// for both fields, and the real kernels serve complex data too. A vector is a one-column matrix.
#pragma once

#include "base/job.h"

typedef enum { REAL, COMPLEX } Field;

typedef struct {
  double *re, *im; // im is NULL if the matrix is real; both are if it is absent
  Index rows, cols, ld;
} Matrix;

// Entry (i, j) of the real plane, counted from 0, as an lvalue.
#define AT(a, i, j) ((a).re[(i) + (j) * (a).ld])

static inline Matrix no_matrix(void) { return (Matrix){NULL, NULL, 0, 0, 0}; }
static inline bool is_present(Matrix a) { return a.re != NULL; }
static inline bool is_complex(Matrix a) { return a.im != NULL; }
static inline bool is_empty(Matrix a) { return a.rows == 0 || a.cols == 0; }
static inline Field field_of(Matrix a) { return a.im ? COMPLEX : REAL; }
static inline Field common_field(Matrix a, Matrix b) { return a.im || b.im ? COMPLEX : REAL; }

static inline Complex entry(Matrix a, Index i, Index j) {
  return complex_of(AT(a, i, j), a.im ? a.im[i + j * a.ld] : 0);
}

// A real matrix takes the real part.
static inline void set_entry(Matrix a, Index i, Index j, Complex z) {
  AT(a, i, j) = z.re;
  if (a.im) a.im[i + j * a.ld] = z.im;
}

// The rows × cols block whose first entry is (i, j).
static inline Matrix block(Matrix a, Index i, Index j, Index rows, Index cols) {
  if (rows <= 0 || cols <= 0) return (Matrix){a.re, a.im, rows, cols, a.ld};
  Index offset = i + j * a.ld;
  return (Matrix){a.re + offset, a.im ? a.im + offset : NULL, rows, cols, a.ld};
}
static inline Matrix row_range(Matrix a, Index first, Index count) {
  return block(a, first, 0, count, a.cols);
}
static inline Matrix column_range(Matrix a, Index first, Index count) {
  return block(a, 0, first, a.rows, count);
}
static inline Matrix column(Matrix a, Index j) { return column_range(a, j, 1); }
static inline Matrix row(Matrix a, Index i) { return row_range(a, i, 1); }

// From entry (i, j) to the last.
static inline Matrix trailing(Matrix a, Index i, Index j) {
  return block(a, i, j, a.rows - i, a.cols - j);
}

// Block (i, j), each 0 or 1, of a matrix cut in halves both ways.
static inline Matrix quadrant(Matrix a, Index i, Index j) {
  return block(a, i * (a.rows / 2), j * (a.cols / 2), a.rows / 2, a.cols / 2);
}

static inline Matrix real_part(Matrix a) { return (Matrix){a.re, NULL, a.rows, a.cols, a.ld}; }
static inline Matrix imaginary_part(Matrix a) { return (Matrix){a.im, NULL, a.rows, a.cols, a.ld}; }

// A view of the caller's array, which holds rows · cols doubles, or twice as many if complex.
static inline Matrix matrix_over(double *storage, Index rows, Index cols, Field field) {
  return (Matrix){storage, field == COMPLEX ? storage + rows * cols : NULL, rows, cols, rows};
}

// New matrices in the job's arena, with leading dimensions that suit the cache.
Matrix new_matrix(Job *job, Index rows, Index cols, Field field); // of zeros
Matrix new_uninitialized(Job *job, Index rows, Index cols, Field field);
Matrix new_identity(Job *job, Index order, Field field);
Matrix new_copy(Job *job, Matrix a);
Matrix new_copy_as(Job *job, Matrix a, Field field);

// B := A. A real A clears the imaginary part of a complex B.
void copy_matrix(Matrix a, Matrix b);
void set_zero(Matrix a);
void set_identity(Matrix a);
