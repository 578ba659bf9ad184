// Real sparse matrices in compressed columns.
#pragma once

#include "kernels/entrywise.h"

#include <stdint.h>

// The number of a row or a column where there are many to store: half as wide as an Index.
typedef int32_t Line;

enum { NO_LINE = -1 };

// Column j has the entries starts[j] to starts[j + 1] − 1, in ascending rows without repetition.
// A matrix is not changed once it is built, so views may share their arrays.
typedef struct {
  Index rows, cols;
  Index *starts;
  Line *indices;
  double *values;
} Sparse;

static inline Index entry_count(Sparse a) { return a.starts[a.cols]; }

static inline Matrix values_of(Sparse a) { return matrix_over(a.values, entry_count(a), 1, REAL); }

// `count` lines, all set to `value`.
Line *new_lines(Job *job, Index count, Line value);

// Entry k is values(k) at (i(k), j(k)); entries at one place add up. Fails with INVALID_INPUT,
// under `name`, for an index out of range or a sum that is not finite.
Sparse sparse_from_triplets(Job *job, const char *name, Index rows, Index cols, Matrix i, Matrix j,
                            Matrix values);

// factor · op(A), with its first entry at (row, col) of a larger matrix.
typedef struct {
  double factor;
  Op op;
  Sparse a;
  Index row, col;
} SparseTerm;

// The sum of the terms. It has an entry wherever a term has one, even if they cancel.
Sparse sparse_sum(Job *job, Index rows, Index cols, const SparseTerm *terms, Index count);

Sparse sparse_identity(Job *job, Index order);

// 2^exponent · A.
Sparse sparse_scaled(Job *job, int exponent, Sparse a);

// (A + sign · Aᵀ)/2. Fails with NOT_STRUCTURED, under `name`, unless that is close to A, relative
// to the Frobenius norm of A and of a part that goes with it.
Sparse sparse_symmetrized(Job *job, const char *name, Sparse a, double sign, double norm_beside);

// A(i, j), by bisection.
double sparse_entry(Sparse a, Index i, Index j);

// The largest 2-norm of a column: a lower bound on ‖A‖₂.
double sparse_norm(Job *job, Sparse a);

// Powers of two D for which each row and column of DAD, taken together, have their largest entry
// near 1 (Ruiz, 2001). That undoes a choice of units. A has the square pattern and these values.
void find_symmetric_scales(Job *job, Sparse pattern, Matrix values, double *scales);

// Y += α op(A) X. The transposed product is the faster one.
void sparse_multiply(double alpha, Op op, Sparse a, Matrix x, Matrix y);
