// Condensed forms and their transformations as whole matrices.
#pragma once

#include "base/call.h"
#include "dense/joined.h"
#include "hamiltonian/forms.h"
#include "hamiltonian/schur_pencil.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"

// 2^exponent [A D; 0 sign · Bᴴ].
static inline Matrix new_block_triangle(Job *job, Matrix a, Matrix d, double sign, Matrix b,
                                        int exponent) {
  Matrix whole = new_matrix(job, 2 * a.rows, 2 * a.rows, field_of(a));
  copy_matrix(a, quadrant(whole, 0, 0));
  copy_matrix(d, quadrant(whole, 0, 1));
  copy_op(job, ADJOINT, b, quadrant(whole, 1, 1));
  scale_matrix(sign, quadrant(whole, 1, 1));
  unscale_result(job, exponent, whole);
  return whole;
}

// Absent if the halves are.
static inline Matrix new_whole(Job *job, Halves x) {
  if (!is_present(x.first)) return no_matrix();
  if (is_present(x.second)) return new_beside(job, x.first, x.second);
  Matrix whole = new_beside(job, x.first, x.first);
  multiply_by_j(LEFT, TRANSPOSED, trailing(whole, 0, x.first.cols));
  return whole;
}

// The given matrix times X, or nothing if none was given.
static inline void put_updated(Job *job, Call *call, Matrix given, Matrix x) {
  if (is_present(given)) given = new_product(job, PLAIN, given, PLAIN, x);
  unscale_result(job, 0, given);
  put_matrix(call, given);
}

// S, or its factor, and H, times these powers of two.
static inline void put_schur_pencil(Job *job, Call *call, const SchurPencil *p, int s, int h) {
  put_matrix(call, new_block_triangle(job, p->a, p->d, 1, is_present(p->t) ? p->t : p->a, s));
  put_matrix(call, new_block_triangle(job, p->b, p->f, -1, p->b, h));
}
