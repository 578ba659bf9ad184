#include "periodic/open_product.h"

#include "dense/qr.h"
#include "kernels/gemm.h"

Matrix new_orthonormal_completion(Job *job, Matrix q, Index cols) {
  if (cols == q.cols) return q;
  Matrix whole = qr_new_q(job, qr_factor(job, new_copy(job, q)), cols);
  copy_matrix(q, column_range(whole, 0, q.cols));
  return whole;
}

// Returns the square T, and replaces the orthonormal W by the W' for which A^sign W = W' T^sign.
static Matrix restrict_factor(Job *job, Matrix a, int sign, Matrix *w) {
  Index order = w->cols;
  Matrix t;
  if (sign > 0) {
    t = new_product(job, PLAIN, a, PLAIN, *w);
    *w = qr_new_q(job, qr_factor(job, t), order);
    clear_below(t, 0);
  } else {
    t = new_product(job, ADJOINT, new_orthonormal_completion(job, *w, a.rows), PLAIN, a);
    *w = new_matrix(job, a.rows, order, field_of(a));
    set_identity(*w);
    rq_apply(job, LEFT, PLAIN, rq_factor(job, t), *w);
  }
  return block(t, 0, 0, order, order);
}

// Everything passes through the narrowest space, so the factors after it are restricted to its
// images, and the adjoints of those before it likewise.
OpenProduct new_open_product(Job *job, Matrix *factors, const int *signs, Index count,
                             bool with_vectors) {
  Index narrowest = 0, order = factors[0].cols;
  for (Index k = 0; k < count; k++)
    if (factors[k].rows < order) {
      order = factors[k].rows;
      narrowest = k + 1;
    }
  Matrix u = new_identity(job, order, field_of(factors[0])), v = new_copy(job, u);
  bool begun = false;
  for (Index k = narrowest; k < count; k++) {
    begun |= factors[k].rows > order;
    if (begun) factors[k] = restrict_factor(job, factors[k], signs[k], &u);
  }
  for (Index k = narrowest - 1; k >= 0; k--)
    factors[k] =
        new_op(job, ADJOINT, restrict_factor(job, new_op(job, ADJOINT, factors[k]), signs[k], &v));
  return (OpenProduct){{count, order, factors, signs, NULL, 0},
                       with_vectors ? u : no_matrix(),
                       with_vectors ? v : no_matrix()};
}

void triangularize_open(Job *job, OpenProduct *p, bool all) {
  for (Index k = 0; k < p->inner.period; k++) {
    Matrix a = p->inner.factors[k];
    if ((p->inner.signs[k] > 0 && !all) || has_lower_bandwidth(a, 0)) continue;
    Mark start = mark(job);
    bool last = k + 1 == p->inner.period;
    Matrix next = last ? p->u : p->inner.factors[k + 1];
    Side side = last || p->inner.signs[k + 1] > 0 ? RIGHT : LEFT;
    Op op = side == LEFT ? ADJOINT : PLAIN;
    if (p->inner.signs[k] > 0) {
      Qr qr = qr_factor(job, a);
      if (is_present(next)) qr_apply(job, side, op, qr, next);
      clear_below(a, 0);
    } else {
      Rq rq = rq_factor(job, a);
      if (is_present(next)) rq_apply(job, side, op, rq, next);
    }
    release(job, start);
    checkpoint(job);
  }
}

Triangle2 adjugate_product(const PeriodicProduct *p, Index i) {
  Scaled one = scaled_of(c_real(1), 0);
  Triangle2 m = {one, scaled_of(c_real(0), 0), one, one};
  for (Index k = 0; k < p->period; k++) {
    Matrix t = p->factors[k];
    bool inverted = p->signs[k] < 0;
    Scaled a = scaled_of(entry(t, i + inverted, i + inverted), 0);
    Scaled d = scaled_of(entry(t, i + !inverted, i + !inverted), 0);
    Scaled b = scaled_of(c_scale(p->signs[k], entry(t, i, i + 1)), 0);
    m.b = scaled_add(scaled_mul(a, m.b), scaled_mul(b, m.d));
    m.a = scaled_mul(a, m.a);
    m.d = scaled_mul(d, m.d);
    if (inverted) m.divisor = scaled_mul(m.divisor, scaled_mul(a, d));
  }
  return m;
}
