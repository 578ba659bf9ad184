// Operations that visit each entry once. A real operand may stand beside a complex result.
#pragma once

#include "base/matrix.h"

// How an operand is read: A, Aᵀ or Aᴴ.
typedef enum { PLAIN, TRANSPOSED, ADJOINT } Op;

typedef enum { LEFT, RIGHT } Side;

static inline Index rows_of(Op op, Matrix a) { return op == PLAIN ? a.rows : a.cols; }
static inline Index cols_of(Op op, Matrix a) { return op == PLAIN ? a.cols : a.rows; }

// Entry (i, j) of op(A).
static inline Complex entry_of(Op op, Matrix a, Index i, Index j) {
  if (op == PLAIN) return entry(a, i, j);
  return op == ADJOINT ? c_conj(entry(a, j, i)) : entry(a, j, i);
}

// B := op(A), for A and B that do not overlap; and the same into a new matrix.
void copy_op(Job *job, Op op, Matrix a, Matrix b);
Matrix new_op(Job *job, Op op, Matrix a);

// A := αA.
void scale_matrix(double alpha, Matrix a);
void scale_by_complex(Complex alpha, Matrix a);
// A := 2^exponent · A, for any exponent.
void scale_by_power_of_two(int exponent, Matrix a);
// A := Ā.
void conjugate_matrix(Matrix a);

// B += αA.
void add_scaled(Job *job, double alpha, Matrix a, Matrix b);
void add_scaled_complex(Job *job, Complex alpha, Matrix a, Matrix b);
// A += αI.
void add_to_diagonal(Complex alpha, Matrix a);

// A := (A + Aᴴ)/2, and A := (A − Aᴴ)/2.
void make_hermitian(Matrix a);
void make_skew_hermitian(Matrix a);
// Sets the strict lower triangle to `sign` times the adjoint of the strict upper one.
void mirror_upper(Matrix a, double sign);
// Clears the entries with i > j + bandwidth: 0 leaves a triangle, 1 a Hessenberg matrix.
void clear_below(Matrix a, Index bandwidth);
// True if those entries are zero already.
bool has_lower_bandwidth(Matrix a, Index bandwidth);

// Exchanges the entries of two views of one shape and field.
void swap_matrices(Matrix a, Matrix b);
void reverse_rows(Matrix a);
void reverse_columns(Matrix a);

// trace(AᴴB); for columns, aᴴb.
Complex inner_product(Job *job, Matrix a, Matrix b);
// ‖A‖_F without overflow or underflow; NaN if an entry is.
double frobenius_norm(Job *job, Matrix a);
// The largest column sum of moduli.
double one_norm(Matrix a);
// The largest real or imaginary part, in modulus; NaN if an entry is.
double largest_entry(Matrix a);
