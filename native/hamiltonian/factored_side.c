// The first side of a factored S. Let the rows of Z be taken in the order n, …, 2n − 1, n − 1, …,
// 0. Then the form [A D; 0 Tᵀ] is lower triangular in the reversed folded columns, so one QR
// factorization of the transpose gives it, with U = I.
#include "dense/qr.h"
#include "hamiltonian/side.h"

static Matrix new_turned_factor(Job *job, Matrix z, Scaling scaling) {
  Matrix turned = new_uninitialized(job, z.rows, z.rows, REAL);
  Mark start = mark(job);
  copy_op(job, TRANSPOSED, new_scaled_factor(job, z, scaling), turned);
  release(job, start);
  fold_columns(turned);
  reverse_columns(turned);
  return turned;
}

static void apply_congruence(Job *job, Qr qr, Matrix g, Matrix x) {
  qr_apply(job, LEFT, ADJOINT, qr, g);
  qr_apply(job, RIGHT, PLAIN, qr, g);
  if (is_present(x)) qr_apply(job, RIGHT, PLAIN, qr, x);
}

// Without pivoting, the roundoff on the diagonal of a singular triangle is magnified by the
// condition of what comes before it.
static bool hides_rank(Matrix r, double largest) {
  for (Index i = 0; i < r.rows; i++)
    if (AT(r, i, i) != 0 && fabs(AT(r, i, i)) < 1e-6 * largest) return true;
  return false;
}

// Turns the numerical null space of Z into the last rows of Zᵀ, which become exact zeros and stay
// so.
static void isolate_null_space(Job *job, Matrix turned, Matrix g, Matrix x) {
  Mark start = mark(job);
  Qr qr = qr_factor_pivoted(job, new_copy(job, turned), turned.rows);
  qr.count = qr_rank(qr, (double)(turned.rows + 8) * EPSILON * fabs(AT(qr.factors, 0, 0)));
  if (qr.count < turned.rows) {
    apply_congruence(job, qr, g, x);
    qr_apply(job, LEFT, ADJOINT, qr, turned);
    set_zero(trailing(turned, qr.count, 0));
  }
  release(job, start);
}

ShhSide new_factored_side(Job *job, Forms forms, Scaling scaling, bool with_x, Matrix g) {
  Index n = g.rows / 2;
  ShhSide side = {.a = new_uninitialized(job, n, n, REAL),
                  .d = new_uninitialized(job, n, n, REAL),
                  .t = new_uninitialized(job, n, n, REAL)};
  if (with_x) {
    side.x = new_identity(job, 2 * n, REAL);
    side.u = new_uninitialized(job, 2 * n, n, REAL);
    set_identity(side.u);
  }
  copy_scaled_form(job, forms.g, scaling.lines, scaling.g, g);

  Mark start = mark(job);
  Matrix r = new_turned_factor(job, forms.z, scaling);
  double largest = largest_entry(r);
  Qr qr = qr_factor(job, r);
  if (hides_rank(r, largest)) {
    release(job, start);
    r = new_turned_factor(job, forms.z, scaling);
    isolate_null_space(job, r, g, side.x);
    qr = qr_factor(job, r);
  }
  apply_congruence(job, qr, g, side.x);
  reverse_rows(g);
  reverse_columns(g);
  reverse_columns(side.x);

  clear_below(r, 0);
  copy_matrix(quadrant(r, 0, 0), side.t);
  copy_op(job, TRANSPOSED, quadrant(r, 0, 1), side.d);
  copy_op(job, TRANSPOSED, quadrant(r, 1, 1), side.a);
  reverse_rows(side.d);
  reverse_rows(side.a);
  reverse_columns(side.a);
  release(job, start);
  return side;
}
