#include "dense/cholesky.h"

#include "kernels/gemm.h"
#include "kernels/triangular.h"

enum { LEAF_ORDER = 8 };

static bool factor_leaf(Matrix a) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i <= j; i++) {
      Complex rest = entry(a, i, j);
      for (Index k = 0; k < i; k++)
        rest = c_sub(rest, c_mul(c_conj(entry(a, k, i)), entry(a, k, j)));
      if (i == j && !(rest.re > 0)) return false;
      set_entry(a, j, i, c_real(0));
      set_entry(a, i, j, i == j ? c_real(sqrt(rest.re)) : c_div(rest, c_real(AT(a, i, i))));
    }
  return true;
}

bool cholesky_factor(Job *job, Matrix a) {
  if (a.rows <= LEAF_ORDER) return factor_leaf(a);
  Index cut = (a.rows / 2 + LEAF_ORDER - 1) / LEAF_ORDER * LEAF_ORDER, rest = a.rows - cut;
  Matrix u11 = block(a, 0, 0, cut, cut), u12 = block(a, 0, cut, cut, rest);
  if (!cholesky_factor(job, u11)) return false;
  // The kernels are fastest on U₁₂ᴴ, for which the lower triangle has room.
  Matrix below = block(a, cut, 0, rest, cut);
  copy_op(job, ADJOINT, u12, below);
  solve_triangular(job, RIGHT, UPPER, PLAIN, u11, below);
  copy_op(job, ADJOINT, below, u12);
  gemm_hermitian(job, -1, PLAIN, below, PLAIN, u12, 1, trailing(a, cut, cut));
  set_zero(below);
  return cholesky_factor(job, trailing(a, cut, cut));
}
