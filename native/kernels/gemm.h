// Matrix products. The operands may be of different fields; the result overlaps neither.
#pragma once

#include "kernels/entrywise.h"

// C := α op(A) op(B) + βC. With β = 0, C is not read.
void gemm(Job *job, double alpha, Op op_a, Matrix a, Op op_b, Matrix b, double beta, Matrix c);

// The same for the upper triangle of a square C. What lies below it is left undefined.
void gemm_upper(Job *job, double alpha, Op op_a, Matrix a, Op op_b, Matrix b, double beta,
                Matrix c);

// The same for a result known to be Hermitian, which it then is exactly. Large ones take half the
// work.
void gemm_hermitian(Job *job, double alpha, Op op_a, Matrix a, Op op_b, Matrix b, double beta,
                    Matrix c);

// op(A) op(B) as a new matrix.
Matrix new_product(Job *job, Op op_a, Matrix a, Op op_b, Matrix b);

// A := op(Q) A (LEFT) or A := A op(Q) (RIGHT) for a square Q, through a thin buffer.
void multiply_in_place(Job *job, Side side, Op op, Matrix q, Matrix a);
