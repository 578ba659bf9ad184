#include "kernels/triangular.h"

#include "kernels/gemm.h"
#include "kernels/kernels.h"

// The kernel solves with a real triangle at the speed of a product, while a strip of B stays in the
// first-level cache.
enum { LEAF_ORDER = 16, REAL_LEAF_ORDER = 128 };

// X := XM⁻¹ for M = T or Mᵀ = T, conjugated or not. A lower triangular M is an upper one read from
// its last entry backwards.
static void substitute(Job *job, Triangle triangle, bool transposed, bool conjugated, Matrix t,
                       Matrix x) {
  Index n = t.rows, step = transposed ? t.ld : 1, ld = transposed ? 1 : t.ld;
  if ((triangle == UPPER) == transposed) {
    t = trailing(t, n - 1, n - 1);
    x = trailing(x, 0, n - 1);
    x.cols = n;
    x.ld = -x.ld;
    step = -step;
    ld = -ld;
  }
  bool unit = triangle == UNIT_LOWER;
  if (!t.im) {
    job->host.kernels->substitute(&x, t.re, step, ld, unit);
    Matrix x_im = imaginary_part(x);
    if (x.im) job->host.kernels->substitute(&x_im, t.re, step, ld, unit);
    return;
  }
  for (Index j = 0; j < n; j++)
    for (Index i = 0; i <= j; i++) {
      Complex m = entry(t, i * step + j * ld, 0);
      if (conjugated) m = c_conj(m);
      if (i < j)
        add_scaled_complex(job, c_neg(m), column(x, i), column(x, j));
      else if (!unit)
        for (Index k = 0; k < x.rows; k++) set_entry(x, k, j, c_div(entry(x, k, j), m));
    }
}

static void solve_leaf(Job *job, Side side, Triangle triangle, Op op, Matrix t, Matrix b) {
  if (side == RIGHT) {
    substitute(job, triangle, op != PLAIN, op == ADJOINT, t, b);
    return;
  }
  // Xᵀ op(T)ᵀ = Bᵀ has the long dimension along the vectors.
  Mark start = mark(job);
  Matrix turned = new_op(job, TRANSPOSED, b);
  substitute(job, triangle, op == PLAIN, op == ADJOINT, t, turned);
  copy_op(job, TRANSPOSED, turned, b);
  release(job, start);
}

void solve_triangular(Job *job, Side side, Triangle triangle, Op op, Matrix t, Matrix b) {
  Index n = t.rows;
  if (is_empty(b)) return;
  if (n <= (is_complex(t) ? LEAF_ORDER : REAL_LEAF_ORDER)) {
    solve_leaf(job, side, triangle, op, t, b);
    return;
  }

  // Solve for the half that depends on nothing, take its share from the other half, solve that.
  Index cut = (n / 2 + LEAF_ORDER - 1) / LEAF_ORDER * LEAF_ORDER, rest = n - cut;
  Matrix diagonal[2] = {block(t, 0, 0, cut, cut), trailing(t, cut, cut)};
  Matrix corner = triangle == UPPER ? block(t, 0, cut, cut, rest) : block(t, cut, 0, rest, cut);
  Matrix half[2] = {side == LEFT ? row_range(b, 0, cut) : column_range(b, 0, cut),
                    side == LEFT ? row_range(b, cut, rest) : column_range(b, cut, rest)};
  bool acts_as_upper = (triangle == UPPER) == (op == PLAIN);
  int first = acts_as_upper == (side == LEFT), second = 1 - first;
  solve_triangular(job, side, triangle, op, diagonal[first], half[first]);
  if (side == LEFT)
    gemm(job, -1, op, corner, PLAIN, half[first], 1, half[second]);
  else
    gemm(job, -1, PLAIN, half[first], op, corner, 1, half[second]);
  solve_triangular(job, side, triangle, op, diagonal[second], half[second]);
}
