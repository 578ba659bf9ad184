#include "periodic/bidiagonalize.h"

#include "kernels/gemm.h"
#include "kernels/passage.h"
#include "kernels/reflector.h"
#include "kernels/triangular.h"

// What the basis of a space acts on next, in time: the columns of a factor, or U.
static Matrix receiver(const OpenProduct *p, Index space) {
  return space == p->inner.period ? p->u : p->inner.factors[space];
}

static bool is_inverted(const OpenProduct *p, Index k) {
  return k < p->inner.period && p->inner.signs[k] < 0;
}

// An inverted factor must stay triangular, so it takes rotations, and hands others on.
static void concentrate_by_rotations(Job *job, OpenProduct *p, Index space, Index first, Matrix x,
                                     Side side, Matrix behind) {
  Index count = x.rows - 1;
  Chain chain = {NEW(job, Rotation, count), count, -1, count};
  gather_weight(job, chain, x);
  chain.first += first;
  (side == LEFT ? rotate_rows : rotate_columns)(job, behind, &chain, 1);
  for (; is_inverted(p, space); space++)
    chain = pass_chain(job, p->inner.factors[space], LEFT, chain, NEW(job, Rotation, count));
  rotate_columns(job, receiver(p, space), &chain, 1);
}

// Changes the basis of a space, from the index `first` on, so that its vector x becomes a multiple
// of the first. `behind` is what that basis acts on from the given side, earlier in time.
static void concentrate(Job *job, OpenProduct *p, Index space, Index first, Matrix x, Side side,
                        Matrix behind) {
  Mark start = mark(job);
  if (is_inverted(p, space)) {
    concentrate_by_rotations(job, p, space, first, x, side, behind);
  } else {
    Complex beta;
    double tau = make_reflector(job, x, &beta);
    Matrix ahead = receiver(p, space);
    if (is_present(behind))
      apply_reflector(job, side, x, tau,
                      side == LEFT ? trailing(behind, first, 0) : trailing(behind, 0, first));
    if (is_present(ahead)) apply_reflector(job, RIGHT, x, tau, trailing(ahead, 0, first));
    set_entry(x, 0, 0, beta);
  }
  set_zero(trailing(x, 1, 0));
  release(job, start);
}

// A multiple of the adjoint of row i of the product, from column i on. Absent if it overflows.
static Matrix product_row(Job *job, const PeriodicProduct *p, Index i) {
  Matrix y = new_matrix(job, p->order - i, 1, field_of(p->factors[0])), spare = new_copy(job, y);
  AT(y, 0, 0) = 1;
  for (Index k = p->period - 1; k >= 0; k--) {
    Matrix t = trailing(p->factors[k], i, i);
    if (p->signs[k] > 0) {
      gemm(job, 1, ADJOINT, t, PLAIN, y, 0, spare);
      copy_matrix(spare, y);
    } else {
      solve_triangular(job, LEFT, UPPER, ADJOINT, t, y);
    }
    double size = largest_entry(y);
    if (!isfinite(size)) return no_matrix();
    scale_by_power_of_two(-exponent_of(size), y);
  }
  return y;
}

// The product of the triangular factors with each row scaled on its own, which B⁻¹O does not see.
static Matrix scaled_rows(Job *job, const PeriodicProduct *p) {
  Matrix rows = new_identity(job, p->order, field_of(p->factors[0])); // as columns, conjugated
  for (Index k = p->period - 1; k >= 0; k--) {
    if (p->signs[k] > 0)
      multiply_in_place(job, LEFT, ADJOINT, p->factors[k], rows);
    else
      solve_triangular(job, LEFT, UPPER, ADJOINT, p->factors[k], rows);
    for (Index i = 0; i < p->order; i++)
      scale_by_power_of_two(-exponent_of(largest_entry(column(rows, i))), column(rows, i));
    checkpoint(job);
  }
  return rows;
}

static double neglected_part(Job *job, const PeriodicProduct *p) {
  Mark start = mark(job);
  Matrix z = scaled_rows(job, p);
  bool finite = isfinite(largest_entry(z));
  for (Index i = p->order - 1; i >= 0; i--) {
    bool last = i + 1 == p->order;
    Complex q = entry(z, i, i), e = last ? c_real(0) : entry(z, i + 1, i);
    set_zero(block(z, i, i, last ? 1 : 2, 1));
    if (!last) add_scaled_complex(job, c_neg(e), column(z, i + 1), column(z, i));
    if (largest_entry(column(z, i)) != 0) scale_by_complex(c_div(c_real(1), q), column(z, i));
  }
  double size = frobenius_norm(job, z);
  release(job, start);
  return finite && isfinite(size) ? size : INFINITY;
}

double bidiagonalize_product(Job *job, OpenProduct *p) {
  const PeriodicProduct *inner = &p->inner;
  Index n = inner->order;
  triangularize_open(job, p, false);
  for (Index i = 0; i + 1 < n; i++) {
    for (Index k = 0; k < inner->period; k++) {
      Matrix a = inner->factors[k];
      if (inner->signs[k] > 0)
        concentrate(job, p, k + 1, i, trailing(column(a, i), i, 0), LEFT, trailing(a, 0, i + 1));
    }
    Mark start = mark(job);
    Matrix y = i + 2 < n ? product_row(job, inner, i) : no_matrix();
    if (is_present(y)) concentrate(job, p, 0, i + 1, trailing(y, 1, 0), RIGHT, p->v);
    release(job, start);
    double left = (double)(n - i) / (double)n;
    report_progress(job, 1 - left * left * left);
  }
  return neglected_part(job, inner);
}
