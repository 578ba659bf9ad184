// Sums and products in twice the working precision, for the residuals of iterative refinement.
#pragma once

#include "kernels/entrywise.h"

// The unevaluated sum high + low, of which `high` is the rounded value. The parts have one field
// and one leading dimension; an operand may lack `low`.
typedef struct {
  Matrix high, low;
} Doubled;

static inline Doubled as_doubled(Matrix a) { return (Doubled){a, no_matrix()}; }

static inline Doubled doubled_block(Doubled a, Index i, Index j, Index rows, Index cols) {
  return (Doubled){block(a.high, i, j, rows, cols),
                   is_present(a.low) ? block(a.low, i, j, rows, cols) : a.low};
}

static inline void copy_doubled(Doubled from, Doubled to) {
  copy_matrix(from.high, to.high);
  copy_matrix(from.low, to.low);
}

// Of zeros.
Doubled new_doubled(Job *job, Index rows, Index cols, Field field);

// C += sign · A, for the sign ±1.
void add_doubled(double sign, Doubled a, Doubled c);

// C += sign · op(A) B. The error in each entry is of the order ε² |op(A)||B|.
void add_doubled_product(Job *job, double sign, Op op, Doubled a, Doubled b, Doubled c);

// C += sign · AᴴB, where both are known to be Hermitian. Large ones take half the work.
void add_doubled_hermitian(Job *job, double sign, Doubled a, Doubled b, Doubled c);

// op(A), and op(A) B, as new matrices.
Doubled new_doubled_op(Job *job, Op op, Doubled a);
Doubled new_doubled_product(Job *job, Op op, Doubled a, Doubled b);
