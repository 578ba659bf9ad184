// The exchange of a block with its mirror image. The local pencil of order 2k has the forms
// K = [0 −aᵀ; a d] and G = [0 bᵀ; b f], and the mirror eigenvalues belong to a second subspace of
// dimension k on which both forms vanish.
#include "dense/lu.h"
#include "hamiltonian/schur_pencil.h"
#include "kernels/gemm.h"
#include "kernels/rotation.h"

// What an exchange may drop, in units of ε times the norm of its form: the aim, and the limit.
enum { AIM = 2, LIMIT = 20, MOST_STEPS = 6 };

typedef struct {
  Matrix k, g, x;
} Local;

static Matrix new_local_form(Job *job, Matrix triangle, Matrix corner, double sign, Index size) {
  Index first = triangle.rows - size;
  Matrix form = new_matrix(job, 2 * size, 2 * size, REAL);
  copy_op(job, TRANSPOSED, trailing(triangle, first, first), quadrant(form, 0, 1));
  scale_matrix(sign, form);
  copy_matrix(trailing(triangle, first, first), quadrant(form, 1, 0));
  copy_matrix(trailing(corner, first, first), quadrant(form, 1, 1));
  return form;
}

static void rotate_local(Local local, Index i, Index j, Rotation g) {
  rotate_column_pair(local.k, i, j, g);
  rotate_row_pair(local.k, i, j, g);
  rotate_column_pair(local.g, i, j, g);
  rotate_row_pair(local.g, i, j, g);
  rotate_column_pair(local.x, i, j, g);
  make_skew_hermitian(local.k);
  make_hermitian(local.g);
}

// Row `line` of the system: entry (i, j) of M₁₁ + sign · M₂₁ᵀy + yᵀM₂₁ = 0, scaled to length 1.
static void set_equation(Job *job, Matrix system, Index line, Matrix m, double sign, Index i,
                         Index j) {
  Index size = m.rows / 2;
  for (Index t = 0; t < size; t++) {
    AT(system, line, t + j * size) += sign * AT(m, size + t, i);
    AT(system, line, t + i * size) += AT(m, size + t, j);
  }
  AT(system, line, size * size) = -AT(m, i, j);
  double length = frobenius_norm(job, block(system, line, 0, 1, size * size));
  scale_by_power_of_two(-exponent_of(length), row(system, line));
}

// A Newton step toward the range of [I; y] on which both forms vanish. From the range of [0; I] it
// is exact, because the terms of second order are zero there.
static bool newton_step(Job *job, Local local) {
  Index size = local.x.rows / 2, unknowns = size * size, line = 0;
  Matrix system = new_matrix(job, unknowns, unknowns + 1, REAL), y = column(system, unknowns);
  for (Index j = 0; j < size; j++)
    for (Index i = 0; i <= j; i++) {
      set_equation(job, system, line++, local.g, 1, i, j);
      if (i < j) set_equation(job, system, line++, local.k, -1, i, j);
    }
  Lu lu = lu_factor(job, column_range(system, 0, unknowns));
  if (lu.singular) return false;
  lu_solve(job, LEFT, PLAIN, lu, y);

  Matrix range = new_matrix(job, 2 * size, size, REAL);
  set_identity(range);
  copy_matrix(matrix_over(y.re, size, size, REAL), trailing(range, size, 0));
  for (Index j = 0; j < size; j++)
    for (Index i = size; i < 2 * size; i++) {
      Rotation g = real_rotation_toward(AT(range, j, j), AT(range, i, j));
      rotate_row_pair(range, j, i, g);
      rotate_local(local, j, i, g);
    }
  return true;
}

// The larger of the leading blocks of the two forms, in units of ε times their norms.
static double remainder_of(Job *job, Local local) {
  return larger(frobenius_norm(job, quadrant(local.k, 0, 0)) / frobenius_norm(job, local.k),
                frobenius_norm(job, quadrant(local.g, 0, 0)) / frobenius_norm(job, local.g)) /
         EPSILON;
}

// [left right] := [left right] X.
static void mix_halves(Job *job, Matrix left, Matrix right, Matrix x) {
  Index size = left.cols;
  Matrix both = new_uninitialized(job, left.rows, 2 * size, REAL);
  copy_matrix(left, column_range(both, 0, size));
  copy_matrix(right, column_range(both, size, size));
  gemm(job, 1, PLAIN, both, PLAIN, column_range(x, 0, size), 0, left);
  gemm(job, 1, PLAIN, both, PLAIN, column_range(x, size, size), 0, right);
}

static void store_form(Job *job, Matrix form, Matrix x, double sign, Matrix triangle,
                       Matrix corner) {
  Index size = x.rows / 2, first = triangle.rows - size;
  Matrix above = block(corner, 0, first, first, size), left = block(corner, first, 0, size, first);
  mix_halves(job, block(triangle, 0, first, first, size), above, x);
  copy_op(job, TRANSPOSED, above, left);
  scale_matrix(sign, left);
  copy_matrix(quadrant(form, 1, 0), trailing(triangle, first, first));
  copy_matrix(quadrant(form, 1, 1), trailing(corner, first, first));
}

bool exchange_last_block(Job *job, SchurPencil *pencil, Index size) {
  Mark start = mark(job);
  Local local = {new_local_form(job, pencil->a, pencil->d, -1, size),
                 new_local_form(job, pencil->b, pencil->f, 1, size),
                 new_identity(job, 2 * size, REAL)};
  for (Index j = 0; j < size; j++) rotate_local(local, j, size + j, (Rotation){0, {1, 0}});
  double left_over = INFINITY;
  for (int step = 0; step < MOST_STEPS && left_over > AIM && newton_step(job, local); step++)
    left_over = remainder_of(job, local);

  bool stable = left_over <= LIMIT;
  if (stable) {
    if (size == 2) {
      rotate_local(local, 2, 3, real_rotation_toward(AT(local.k, 2, 0), AT(local.k, 3, 0)));
      AT(local.k, 3, 0) = 0;
    }
    Index first = pencil->a.rows - size;
    store_form(job, local.k, local.x, -1, pencil->a, pencil->d);
    store_form(job, local.g, local.x, 1, pencil->b, pencil->f);
    mix_halves(job, trailing(pencil->x1, 0, first), trailing(pencil->x2, 0, first), local.x);
  }
  release(job, start);
  return stable;
}
