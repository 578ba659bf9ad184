#include "hamiltonian/side.h"

#include "kernels/gemm.h"

void fold_columns(Matrix a) { reverse_columns(trailing(a, 0, a.cols / 2)); }

void fold_form(Matrix a) {
  fold_columns(a);
  reverse_rows(trailing(a, a.rows / 2, 0));
}

static Matrix new_optional_copy(Job *job, Matrix a) { return is_present(a) ? new_copy(job, a) : a; }

ShhSide new_side_copy(Job *job, ShhSide side) {
  return (ShhSide){new_optional_copy(job, side.a), new_optional_copy(job, side.d),
                   new_optional_copy(job, side.x), new_optional_copy(job, side.t),
                   new_optional_copy(job, side.u)};
}

void finish_side(Job *job, ShhSide side, const Matrix *bases) {
  Matrix triangles[2];
  Index depth = side_triangles(side, triangles), n = side.x.cols / 2;
  if (depth > 0) {
    if (depth == 1) mirror_upper(side.d, -1);
    multiply_in_place(job, LEFT, TRANSPOSED, bases[depth - 1], side.d);
    multiply_in_place(job, RIGHT, PLAIN, bases[0], side.d);
    if (depth == 1) make_skew_hermitian(side.d);
    fold_columns(side.x);
  }
  if (depth == 2) multiply_in_place(job, RIGHT, PLAIN, bases[1], side.u);
  multiply_in_place(job, RIGHT, PLAIN, bases[depth], column_range(side.x, 0, n));
  multiply_in_place(job, RIGHT, PLAIN, bases[0], column_range(side.x, n, n));
}
