#include "equations/riccati/forms.h"

#include "dense/division.h"
#include "dense/joined.h"
#include "dense/lu.h"
#include "dense/qr.h"
#include "equations/riccati/equation.h"
#include "kernels/doubled.h"
#include "kernels/gemm.h"

RiccatiMap eliminate_inputs(Job *job, const RiccatiProblem *p) {
  Index n = p->a.rows;
  RiccatiMap form = {new_copy(job, p->a), new_uninitialized(job, n, n, field_of(p->a)),
                     new_copy(job, p->q)};
  if (!has_inputs(p)) {
    copy_matrix(p->g, form.g);
    return form;
  }
  Mark start = mark(job);
  Matrix over_r = new_quotient(job, is_present(p->s) ? new_stacked(job, p->b, p->s) : p->b, p->r);
  if (!is_present(over_r)) fail(job, NO_CONVERGENCE, "R is singular; use the method 'qz'");
  gemm_hermitian(job, 1, PLAIN, row_range(over_r, 0, n), ADJOINT, p->b, 0, form.g);
  if (is_present(p->s)) {
    gemm(job, -1, PLAIN, row_range(over_r, 0, n), ADJOINT, p->s, 1, form.a);
    gemm_hermitian(job, -1, PLAIN, row_range(over_r, n, n), ADJOINT, p->s, 1, form.h);
  }
  release(job, start);
  return form;
}

RiccatiMap standard_form(Job *job, const RiccatiProblem *p) {
  RiccatiMap form = eliminate_inputs(job, p);
  if (!is_present(p->e)) return form;
  Mark start = mark(job);
  Lu e = lu_factor(job, new_copy(job, p->e));
  if (e.singular) fail(job, NO_CONVERGENCE, "E is singular to working precision");
  lu_solve(job, LEFT, PLAIN, e, form.a);
  lu_solve(job, LEFT, PLAIN, e, form.g);
  lu_solve(job, RIGHT, ADJOINT, e, form.g);
  make_hermitian(form.g);
  release(job, start);
  return form;
}

void divide_by_descriptor(Job *job, Matrix e, Matrix h) {
  if (!is_present(e)) return;
  Mark start = mark(job);
  Lu lu = lu_factor(job, new_copy(job, e));
  lu_solve(job, LEFT, ADJOINT, lu, h);
  lu_solve(job, RIGHT, PLAIN, lu, h);
  release(job, start);
}

Matrix new_exact_loop(Job *job, const RiccatiProblem *p, Matrix k) {
  Doubled loop = new_doubled(job, p->a.rows, p->a.rows, field_of(p->a));
  copy_matrix(p->a, loop.high);
  add_doubled_product(job, -1, PLAIN, as_doubled(p->b), as_doubled(k), loop);
  return loop.high;
}

// B += α op(A), where an absent A is I.
static void add_block(Job *job, double alpha, Op op, Matrix a, Matrix b) {
  Mark start = mark(job);
  if (is_present(a))
    add_scaled(job, alpha, new_op(job, op, a), b);
  else
    add_to_diagonal(c_real(alpha), b);
  release(job, start);
}

Matrix new_hamiltonian(Job *job, RiccatiMap form) {
  Matrix h = new_matrix(job, 2 * form.a.rows, 2 * form.a.rows, field_of(form.a));
  add_scaled(job, 1, form.a, quadrant(h, 0, 0));
  add_scaled(job, -1, form.g, quadrant(h, 0, 1));
  add_scaled(job, -1, form.h, quadrant(h, 1, 0));
  add_block(job, -1, ADJOINT, form.a, quadrant(h, 1, 1));
  return h;
}

//               [ A    0    B]     [E  0   0]                [ A   0    B]     [E   0   0]
//   continuous  [−Q   −Aᴴ  −S] − λ [0  Eᴴ  0]      discrete  [−Q   Eᴴ  −S] − λ [0   Aᴴ  0]
//               [ Sᴴ   Bᴴ   R]     [0  0   0]                [ Sᴴ  0    R]     [0  −Bᴴ  0]
Pencil compressed_pencil(Job *job, const RiccatiProblem *p) {
  Index n = p->a.rows, m = has_inputs(p) ? p->b.cols : 0;
  bool continuous = p->domain == CONTINUOUS;
  Matrix both = new_matrix(job, 2 * n + m, 4 * n, field_of(p->a));
  Matrix a = column_range(both, 0, 2 * n), e = column_range(both, 2 * n, 2 * n);
  add_scaled(job, 1, p->a, block(a, 0, 0, n, n));
  add_scaled(job, -1, p->q, block(a, n, 0, n, n));
  add_block(job, 1, PLAIN, p->e, block(e, 0, 0, n, n));
  add_block(job, 1, ADJOINT, p->e, block(continuous ? e : a, n, n, n, n));
  add_block(job, continuous ? -1 : 1, ADJOINT, p->a, block(continuous ? a : e, n, n, n, n));
  if (!has_inputs(p)) {
    add_scaled(job, -1, p->g, block(a, 0, n, n, n));
    return (Pencil){a, e};
  }

  Mark start = mark(job);
  Matrix inputs = new_matrix(job, 2 * n + m, m, field_of(both));
  copy_matrix(p->b, row_range(inputs, 0, n));
  copy_matrix(p->r, row_range(inputs, 2 * n, m));
  add_block(job, continuous ? 1 : -1, ADJOINT, p->b, block(continuous ? a : e, 2 * n, n, m, n));
  if (is_present(p->s)) {
    add_scaled(job, -1, p->s, row_range(inputs, n, n));
    add_block(job, 1, ADJOINT, p->s, block(a, 2 * n, 0, m, n));
  }
  // The rows go last to first, so that a small B is not lost beside R, which is near 1.
  reverse_rows(inputs);
  reverse_rows(both);
  Qr qr = qr_factor_pivoted(job, inputs, m);
  if (m > 0 && qr_rank(qr, EPSILON * c_abs(entry(inputs, 0, 0))) < m)
    fail(job, SINGULAR_PENCIL,
         "a combination of the inputs is in the null spaces of B, S and R alike, so no gain is "
         "fixed for it; remove that input, or give it some weight in R");
  qr_apply(job, LEFT, ADJOINT, qr, both);
  reverse_rows(both);
  release(job, start);
  return (Pencil){row_range(a, 0, 2 * n), row_range(e, 0, 2 * n)};
}

// With F = [A B] and Ē = [E 0], FᴴXF − ĒᴴXĒ is the Hermitian part of (F − Ē)ᴴX(F + Ē). A unitary
// change of the variables (x, u) takes F + Ē to [E_c 0].
RiccatiProblem in_continuous_time(Job *job, const RiccatiProblem *p) {
  if (p->domain == CONTINUOUS) return *p;
  Index n = p->a.rows, m = p->b.cols;
  Matrix sum = new_beside(job, p->a, p->b), difference = new_copy(job, sum);
  add_block(job, 1, PLAIN, p->e, column_range(sum, 0, n));
  add_block(job, -1, PLAIN, p->e, column_range(difference, 0, n));
  scale_matrix(0.5, difference);
  Matrix cost = new_matrix(job, n + m, n + m, field_of(sum));
  copy_matrix(p->q, block(cost, 0, 0, n, n));
  copy_matrix(p->r, trailing(cost, n, n));
  if (is_present(p->s)) copy_matrix(p->s, block(cost, 0, n, n, m));
  mirror_upper(cost, 1);

  Rq rq = rq_factor(job, sum); // leaves E_c in the last n columns
  rq_apply(job, RIGHT, PLAIN, rq, difference);
  rq_apply(job, RIGHT, PLAIN, rq, cost);
  rq_apply(job, LEFT, ADJOINT, rq, cost);
  make_hermitian(cost);
  return (RiccatiProblem){.domain = CONTINUOUS,
                          .a = column_range(difference, m, n),
                          .b = column_range(difference, 0, m),
                          .q = trailing(cost, m, m),
                          .r = block(cost, 0, 0, m, m),
                          .s = block(cost, m, 0, n, m),
                          .e = column_range(sum, m, n)};
}
