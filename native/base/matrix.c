#include "base/matrix.h"

#include <string.h>

// An odd number of cache lines: columns start aligned, and a row meets every cache set.
static Index padded(Index rows, Index cols) {
  if (rows < 16 || cols == 1) return rows;
  return 8 * (((rows + 7) / 8) | (rows > 48));
}

Matrix new_uninitialized(Job *job, Index rows, Index cols, Field field) {
  if (rows < 0 || cols < 0) fail(job, INVALID_INPUT, "a matrix cannot be %td×%td", rows, cols);
  Index ld = padded(rows, cols), planes = field == COMPLEX ? 2 : 1;
  double *storage = allocate_uninitialized(job, planes * ld, (size_t)cols * sizeof(double));
  return (Matrix){storage, field == COMPLEX ? storage + ld * cols : NULL, rows, cols, ld};
}

Matrix new_matrix(Job *job, Index rows, Index cols, Field field) {
  Matrix a = new_uninitialized(job, rows, cols, field);
  memset(a.re, 0, (size_t)(a.ld * cols) * (field == COMPLEX ? 2 : 1) * sizeof(double));
  return a;
}

Matrix new_identity(Job *job, Index order, Field field) {
  Matrix a = new_matrix(job, order, order, field);
  for (Index i = 0; i < order; i++) AT(a, i, i) = 1;
  return a;
}

Matrix new_copy_as(Job *job, Matrix a, Field field) {
  Matrix copy = new_uninitialized(job, a.rows, a.cols, field);
  copy_matrix(a, copy);
  return copy;
}

Matrix new_copy(Job *job, Matrix a) { return new_copy_as(job, a, field_of(a)); }

static void copy_plane(Matrix a, Matrix b) {
  if (is_empty(a)) return;
  if (a.ld == a.rows && b.ld == a.rows) {
    memmove(b.re, a.re, (size_t)(a.rows * a.cols) * sizeof(double));
    return;
  }
  for (Index j = 0; j < a.cols; j++)
    memmove(&AT(b, 0, j), &AT(a, 0, j), (size_t)a.rows * sizeof(double));
}

static void clear_plane(Matrix a) {
  if (is_empty(a)) return;
  for (Index j = 0; j < a.cols; j++) memset(&AT(a, 0, j), 0, (size_t)a.rows * sizeof(double));
}

void copy_matrix(Matrix a, Matrix b) {
  copy_plane(a, b);
  if (b.im && a.im) copy_plane(imaginary_part(a), imaginary_part(b));
  if (b.im && !a.im) clear_plane(imaginary_part(b));
}

void set_zero(Matrix a) {
  clear_plane(a);
  if (a.im) clear_plane(imaginary_part(a));
}

void set_identity(Matrix a) {
  set_zero(a);
  for (Index i = 0; i < min_index(a.rows, a.cols); i++) AT(a, i, i) = 1;
}
