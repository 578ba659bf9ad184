#include "hamiltonian/urv.h"

#include "kernels/gemm.h"

// G = LᵀJᵀHR, folded, takes the rotations of L on its rows and those of R on its columns. Funnels
// clear its columns and rows in turn, until it is [0 −C₂ᵀ; C₁ V] with C₂ upper Hessenberg.
static void reduce_coupling(Job *job, ShhSide left, ShhSide right, Matrix g) {
  Index n = g.rows / 2;
  for (Index k = 0; k < n; k++) {
    Mark start = mark(job);
    Funnel rows = funnel(job, left, column(g, k), k);
    rotate_rows(job, trailing(g, 0, k + 1), rows.chains, FUNNEL_CHAINS);
    if (k + 1 < n) {
      Matrix v = new_op(job, TRANSPOSED, row(g, k));
      Funnel columns = funnel(job, right, v, k + 1);
      copy_op(job, TRANSPOSED, v, row(g, k));
      rotate_columns(job, trailing(g, k + 1, 0), columns.chains, FUNNEL_CHAINS);
    }
    release(job, start);
    double left_over = (double)(n - 1 - k) / (double)n;
    report_progress(job, 1 - left_over * left_over);
  }
}

// Gives a side the changes of basis on the columns and on the rows of its triangle.
static void finish_side(Job *job, ShhSide side, Matrix on_columns, Matrix on_rows) {
  Index n = side.a.rows;
  mirror_upper(side.d, -1);
  multiply_in_place(job, LEFT, TRANSPOSED, on_rows, side.d);
  multiply_in_place(job, RIGHT, PLAIN, on_rows, side.d);
  make_skew_hermitian(side.d);
  fold_columns(side.x);
  multiply_in_place(job, RIGHT, PLAIN, on_columns, column_range(side.x, 0, n));
  multiply_in_place(job, RIGHT, PLAIN, on_rows, column_range(side.x, n, n));
}

Urv generalized_urv(Job *job, ShhSide side, Matrix g) {
  Stage whole = job->stage;
  Index n = side.a.rows;
  SchurGoal goal = is_present(side.x) ? SCHUR_FORM : EIGENVALUES_ONLY;
  Urv urv = {.left = side, .right = new_side_copy(job, side), .squares = NEW(job, Scaled, n)};
  enter_stage(job, whole, 0, 0.75);
  reduce_coupling(job, urv.left, urv.right, g);

  fold_form(g);
  urv.c1 = quadrant(g, 1, 0);
  urv.v = quadrant(g, 1, 1);
  urv.c2 = quadrant(g, 0, 0);
  copy_op(job, TRANSPOSED, quadrant(g, 0, 1), urv.c2);
  scale_matrix(-1, urv.c2);

  enter_stage(job, whole, 0.75, 1);
  Mark start = mark(job);
  Matrix factors[] = {urv.right.a, urv.c1, urv.left.a, urv.c2};
  PeriodicProduct product = {4, n, factors, (const int[]){-1, 1, -1, 1}, NULL, 3};
  if (goal == SCHUR_FORM) start_bases(job, &product);
  periodic_qz(job, &product, goal, urv.squares);
  if (goal == SCHUR_FORM) {
    const Matrix *w = product.bases;
    finish_side(job, urv.left, w[3], w[2]);
    finish_side(job, urv.right, w[1], w[0]);
    multiply_in_place(job, LEFT, TRANSPOSED, w[2], urv.v);
    multiply_in_place(job, RIGHT, PLAIN, w[0], urv.v);
  }
  release(job, start);
  job->stage = whole;
  return urv;
}
