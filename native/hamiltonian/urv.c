#include "hamiltonian/urv.h"

#include "hamiltonian/coupling.h"
#include "hamiltonian/symplectic_forms.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"

void finish_urv(Job *job, Urv *urv) {
  static const int signs[3][6] = {{1, 1}, {-1, 1, -1, 1}, {-1, -1, 1, -1, -1, 1}};
  Index n = urv->c1.rows;
  urv->squares = NEW(job, Scaled, n);
  Mark start = mark(job);
  SchurGoal goal = is_present(urv->left.x) ? SCHUR_FORM : EIGENVALUES_ONLY;
  Matrix factors[6];
  Index depth = side_triangles(urv->right, factors), half = depth + 1;
  side_triangles(urv->left, factors + half);
  factors[depth] = urv->c1;
  factors[half + depth] = urv->c2;
  PeriodicProduct product = {2 * half, n, factors, signs[depth], NULL, half + depth};
  if (goal == SCHUR_FORM) start_bases(job, &product);
  periodic_qz(job, &product, goal, urv->squares);
  if (goal == SCHUR_FORM) {
    finish_side(job, urv->left, product.bases + half);
    finish_side(job, urv->right, product.bases);
    multiply_in_place(job, LEFT, TRANSPOSED, product.bases[half], urv->v);
    multiply_in_place(job, RIGHT, PLAIN, product.bases[0], urv->v);
  }
  release(job, start);
}

Urv generalized_urv(Job *job, ShhSide side, Matrix g) {
  Stage whole = job->stage;
  Urv urv = {
      side, new_side_copy(job, side), quadrant(g, 1, 0), quadrant(g, 0, 0), quadrant(g, 1, 1),
      NULL};
  enter_stage(job, whole, 0, 0.75);
  if (is_present(side.a)) {
    reduce_coupling(job, urv.left, urv.right, g);
    fold_form(g);
  } else {
    multiply_by_j(LEFT, PLAIN, g);
    t_symplectic_urv(job, g, urv.left.x, urv.right.x);
    multiply_by_j(LEFT, TRANSPOSED, g);
  }
  copy_op(job, TRANSPOSED, quadrant(g, 0, 1), urv.c2);
  scale_matrix(-1, urv.c2);
  enter_stage(job, whole, 0.75, 1);
  finish_urv(job, &urv);
  job->stage = whole;
  return urv;
}
