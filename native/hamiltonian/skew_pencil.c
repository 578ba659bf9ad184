#include "hamiltonian/skew_pencil.h"

#include "hamiltonian/funnel.h"
#include "hamiltonian/symplectic_forms.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"
#include "kernels/two_sided.h"
#include "periodic/schur.h"

static void reverse_form(Matrix g) {
  reverse_rows(g);
  reverse_columns(g);
}

// Funnels clear the columns of the folded G in turn, until it is [0 −Bᵀ; B F] with B upper
// Hessenberg. Meanwhile G is reversed and kept in its upper triangle: then the finished indices
// that still take rotations come first, and take them as columns, which is the faster way.
static void reduce_skew_form(Job *job, ShhSide side, Matrix g) {
  Index order = g.rows, n = order / 2;
  Matrix v = new_matrix(job, order, 1, REAL);
  reverse_form(g);
  for (Index k = 0; k + 1 < n; k++) {
    Mark start = mark(job);
    Index last = order - 1 - k;
    for (Index i = 0; i < last; i++) AT(v, order - 1 - i, 0) = AT(g, i, last);
    Funnel rotations = funnel(job, side, v, k + 1);
    for (Index i = 0; i < last; i++) AT(g, i, last) = AT(v, order - 1 - i, 0);
    for (int c = 0; c < FUNNEL_CHAINS; c++) {
      Chain chain = rotations.chains[c];
      rotate_skew_upper(
          job, block(g, 0, 0, last, last),
          (Chain){chain.rotations, order - 1 - chain.first, -chain.step, chain.count});
    }
    release(job, start);
    double left_over = (double)(n - 1 - k) / (double)n;
    report_progress(job, 1 - left_over * left_over);
  }
  for (Index i = 0; i < order; i++) AT(g, i, i) = 0;
  mirror_upper(g, -1);
  reverse_form(g);
  fold_form(g);
}

SkewSchur skew_pencil_schur(Job *job, ShhSide side, Matrix g) {
  static const int signs[] = {-1, -1, 1};
  Stage whole = job->stage;
  Index n = g.rows / 2;
  SkewSchur form = {side, quadrant(g, 1, 0), quadrant(g, 1, 1), NEW(job, Scaled, n)};
  Mark start = mark(job);
  enter_stage(job, whole, 0, 0.7);
  if (is_present(side.a)) {
    reduce_skew_form(job, side, g);
  } else {
    multiply_by_j(LEFT, PLAIN, g);
    skew_hamiltonian_hessenberg(job, g, side.x);
    multiply_by_j(LEFT, TRANSPOSED, g);
  }

  enter_stage(job, whole, 0.7, 1);
  SchurGoal goal = is_present(side.x) ? SCHUR_FORM : EIGENVALUES_ONLY;
  Matrix factors[3];
  Index depth = side_triangles(side, factors);
  factors[depth] = form.b;
  PeriodicProduct product = {depth + 1, n, factors, signs + 2 - depth, NULL, depth};
  if (goal == SCHUR_FORM) start_bases(job, &product);
  periodic_qz(job, &product, goal, form.eigenvalues);
  if (goal == SCHUR_FORM) {
    finish_side(job, side, product.bases);
    multiply_in_place(job, LEFT, TRANSPOSED, product.bases[0], form.f);
    multiply_in_place(job, RIGHT, PLAIN, product.bases[0], form.f);
    make_skew_hermitian(form.f);
  }
  release(job, start);
  job->stage = whole;
  return form;
}
