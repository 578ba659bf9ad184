// Orthogonal-triangular factorizations by Householder reflectors.
#pragma once

#include "kernels/entrywise.h"

// AΠ = QR, held in the view that was factored: R on and above its diagonal, the reflectors of Q
// below. In the complex case the diagonal of R is complex.
typedef struct {
  Matrix factors;
  double *tau;
  Index count;  // of reflectors
  Index *order; // column j of AΠ is column order[j] of A; NULL without pivoting
} Qr;

Qr qr_factor(Job *job, Matrix a);

// With column pivoting, so that |R₀₀| ≥ |R₁₁| ≥ …. It stops after at most `steps` columns, and
// leaves the rest of R as a full block.
Qr qr_factor_pivoted(Job *job, Matrix a, Index steps);

// How many leading diagonal entries of a pivoted R exceed `tolerance` in modulus.
Index qr_rank(Qr qr, double tolerance);

// B := op(Q) B (LEFT) or B := B op(Q) (RIGHT), for op PLAIN or ADJOINT.
void qr_apply(Job *job, Side side, Op op, Qr qr, Matrix b);

// The first `cols` columns of Q, as a new matrix.
Matrix qr_new_q(Job *job, Qr qr, Index cols);

// Replaces the independent columns of A by an orthonormal basis of their span.
void orthonormalize(Job *job, Matrix a);

// AZ = R with Z unitary, where R is upper triangular and ends in the last row and column of A.
typedef struct {
  Qr reversed; // of Aᴴ with its rows and columns in reverse order
} Rq;

// Overwrites A by R, zeros included.
Rq rq_factor(Job *job, Matrix a);

// B := op(Z) B (LEFT) or B := B op(Z) (RIGHT), for op PLAIN or ADJOINT.
void rq_apply(Job *job, Side side, Op op, Rq rq, Matrix b);
