// The exchange of a block with its mirror image. The local pencil of order 2k has the forms
// K = [0 −aᴴ; a d] and G = [0 bᴴ; b f], and the mirror eigenvalues belong to a second subspace of
// dimension k on which both forms vanish. A factor Z takes that subspace to a Lagrangian one,
// which a symplectic U brings back to the front; S = I is the case Z = I, with U for X.
#include "dense/joined.h"
#include "dense/lu.h"
#include "hamiltonian/schur_pencil.h"
#include "hamiltonian/symplectic_forms.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"
#include "kernels/rotation.h"

// What an exchange may drop, in units of ε times the norm of its form: the aim, and the limit.
enum { AIM = 2, LIMIT = 20, MOST_STEPS = 6 };

typedef struct {
  Matrix k, g, x;
  Matrix z, u; // absent unless S is factored or I; K is then ZᴴJᵀZ
} Local;

static Matrix new_local_form(Job *job, Matrix triangle, Matrix corner, double sign, Index size) {
  Index first = triangle.rows - size;
  Matrix form = new_matrix(job, 2 * size, 2 * size, field_of(triangle));
  copy_op(job, ADJOINT, trailing(triangle, first, first), quadrant(form, 0, 1));
  scale_matrix(sign, form);
  copy_matrix(trailing(triangle, first, first), quadrant(form, 1, 0));
  copy_matrix(trailing(corner, first, first), quadrant(form, 1, 1));
  return form;
}

static Local new_local(Job *job, const SchurPencil *pencil, Index size) {
  Index first = pencil->b.rows - size;
  Field field = field_of(pencil->b);
  Local local = {.g = new_local_form(job, pencil->b, pencil->f, 1, size),
                 .x = new_identity(job, 2 * size, field)};
  if (is_present(pencil->a) && !is_present(pencil->t)) {
    local.k = new_local_form(job, pencil->a, pencil->d, -1, size);
    return local;
  }
  local.k = new_matrix(job, 2 * size, 2 * size, field);
  local.z = new_identity(job, 2 * size, field);
  local.u = new_identity(job, 2 * size, field);
  if (is_present(pencil->t)) {
    copy_matrix(trailing(pencil->a, first, first), quadrant(local.z, 0, 0));
    copy_matrix(trailing(pencil->d, first, first), quadrant(local.z, 0, 1));
    copy_op(job, ADJOINT, trailing(pencil->t, first, first), quadrant(local.z, 1, 1));
  }
  return local;
}

// Formed anew from the rotated Z, K is accurate relative to the columns of Z, however short.
static void refresh_form(Job *job, Local local) {
  if (!is_present(local.z)) return;
  Index size = local.z.rows / 2;
  gemm(job, 2, ADJOINT, row_range(local.z, size, size), PLAIN, row_range(local.z, 0, size), 0,
       local.k);
  make_skew_hermitian(local.k);
}

static void rotate_local(Local local, Index i, Index j, Rotation g) {
  rotate_column_pair(local.k, i, j, g);
  rotate_row_pair(local.k, i, j, g);
  rotate_column_pair(local.g, i, j, g);
  rotate_row_pair(local.g, i, j, g);
  rotate_column_pair(local.x, i, j, g);
  rotate_column_pair(local.z, i, j, g);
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

// The same for the one complex unknown, as (Re y, Im y). The equation of G is real, that of K
// imaginary.
static void set_complex_equation(Matrix system, Index line, Matrix m, Complex unit) {
  Complex coefficient = c_mul(unit, entry(m, 1, 0));
  AT(system, line, 0) = 2 * coefficient.re;
  AT(system, line, 1) = 2 * coefficient.im;
  AT(system, line, 2) = -c_mul(unit, entry(m, 0, 0)).re;
  scale_by_power_of_two(-exponent_of(c_abs1(coefficient)), row(system, line));
}

// A Newton step toward the range of [I; y] on which both forms vanish. From the range of [0; I] it
// is exact, because the terms of second order are zero there.
static bool newton_step(Job *job, Local local) {
  Field field = field_of(local.x);
  Index size = local.x.rows / 2, unknowns = field == COMPLEX ? 2 : size * size, line = 0;
  Matrix system = new_matrix(job, unknowns, unknowns + 1, REAL), y = column(system, unknowns);
  if (field == COMPLEX) {
    set_complex_equation(system, 0, local.g, c_real(1));
    set_complex_equation(system, 1, local.k, complex_of(0, 1));
  }
  for (Index j = 0; field == REAL && j < size; j++)
    for (Index i = 0; i <= j; i++) {
      set_equation(job, system, line++, local.g, 1, i, j);
      if (i < j) set_equation(job, system, line++, local.k, -1, i, j);
    }
  Lu lu = lu_factor(job, column_range(system, 0, unknowns));
  if (lu.singular) return false;
  lu_solve(job, LEFT, PLAIN, lu, y);

  Matrix range = new_matrix(job, 2 * size, size, field);
  set_identity(range);
  copy_matrix(matrix_over(y.re, size, size, field), trailing(range, size, 0));
  for (Index j = 0; j < size; j++)
    for (Index i = size; i < 2 * size; i++) {
      Rotation g = rotation_toward(entry(range, j, j), entry(range, i, j));
      rotate_row_pair(range, j, i, g);
      rotate_local(local, j, i, g);
    }
  refresh_form(job, local);
  return true;
}

// The larger of the leading blocks of the two forms, in units of ε times their norms.
static double remainder_of(Job *job, Local local) {
  double k_norm = frobenius_norm(job, local.k);
  if (is_present(local.z))
    k_norm = frobenius_norm(job, local.z) *
             frobenius_norm(job, column_range(local.z, 0, local.z.cols / 2));
  return larger(frobenius_norm(job, quadrant(local.k, 0, 0)) / k_norm,
                frobenius_norm(job, quadrant(local.g, 0, 0)) / frobenius_norm(job, local.g)) /
         EPSILON;
}

// Finds U, and makes Z := UᴴZ triangular again. The longer of two leading columns goes first, and a
// complex one is real but for a phase, which U leaves alone.
static void restore_factor(Job *job, Local local) {
  Matrix z = local.z;
  Index size = z.rows / 2;
  if (size == 2 && frobenius_norm(job, column(z, 1)) > frobenius_norm(job, column(z, 0)))
    rotate_local(local, 0, 1, (Rotation){0, {1, 0}});
  Matrix range = new_copy(job, column_range(z, 0, size));
  Complex head = entry(z, 0, 0), foot = entry(z, 1, 0);
  scale_by_complex(c_conj(c_phase(c_abs1(head) > c_abs1(foot) ? head : foot)), range);
  t_symplectic_qr(job, real_part(range), real_part(local.u));
  multiply_in_place(job, LEFT, ADJOINT, local.u, z);
  if (size == 2) {
    rotate_local(local, 2, 3, real_rotation_toward(AT(z, 2, 2), AT(z, 2, 3)));
    AT(z, 1, 0) = AT(z, 2, 3) = 0;
  }
}

// The columns from `first` on of both halves take the local X.
static void mix_halves(Job *job, Halves halves, Index first, Matrix x) {
  if (!is_present(halves.first)) return;
  Index size = x.rows / 2;
  Matrix left = column_range(halves.first, first, size);
  Matrix right = is_present(halves.second) ? column_range(halves.second, first, size) : left;
  Matrix both = new_beside(job, left, right);
  if (is_present(halves.second))
    gemm(job, 1, PLAIN, both, PLAIN, column_range(x, size, size), 0, right);
  else
    multiply_by_j(LEFT, TRANSPOSED, column_range(both, size, size));
  gemm(job, 1, PLAIN, both, PLAIN, column_range(x, 0, size), 0, left);
}

static void store_form(Job *job, Matrix form, Matrix x, double sign, Matrix triangle,
                       Matrix corner) {
  Index size = x.rows / 2, first = triangle.rows - size;
  Matrix left = block(corner, first, 0, size, first);
  mix_halves(job, (Halves){row_range(triangle, 0, first), row_range(corner, 0, first)}, first, x);
  copy_op(job, ADJOINT, block(corner, 0, first, first, size), left);
  scale_matrix(sign, left);
  copy_matrix(quadrant(form, 1, 0), trailing(triangle, first, first));
  copy_matrix(quadrant(form, 1, 1), trailing(corner, first, first));
}

static void store_factor(Job *job, Local local, SchurPencil *pencil) {
  Index size = local.x.rows / 2, first = pencil->a.rows - size;
  Matrix a = pencil->a, d = pencil->d, t = pencil->t, left = block(d, first, 0, size, first);
  mix_halves(job, (Halves){row_range(a, 0, first), row_range(d, 0, first)}, first, local.x);
  Matrix turned = new_op(job, ADJOINT, left);
  mix_halves(job, (Halves){turned, block(t, 0, first, first, size)}, 0, local.u);
  copy_op(job, ADJOINT, turned, left);
  copy_matrix(quadrant(local.z, 0, 0), trailing(a, first, first));
  copy_matrix(quadrant(local.z, 0, 1), trailing(d, first, first));
  copy_op(job, ADJOINT, quadrant(local.z, 1, 1), trailing(t, first, first));
  mix_halves(job, pencil->u, first, local.u);
}

static void store_exchange(Job *job, Local local, SchurPencil *pencil) {
  Index size = local.x.rows / 2;
  if (is_present(local.z)) restore_factor(job, local);
  if (is_present(pencil->t)) {
    store_factor(job, local, pencil);
  } else if (is_present(pencil->a)) {
    if (size == 2) {
      rotate_local(local, 2, 3, real_rotation_toward(AT(local.k, 2, 0), AT(local.k, 3, 0)));
      AT(local.k, 3, 0) = 0;
    }
    store_form(job, local.k, local.x, -1, pencil->a, pencil->d);
  } else {
    local.x = local.u;
    local.g = new_local_form(job, pencil->b, pencil->f, 1, size);
    multiply_in_place(job, LEFT, ADJOINT, local.x, local.g);
    multiply_in_place(job, RIGHT, PLAIN, local.x, local.g);
    make_hermitian(local.g);
  }
  store_form(job, local.g, local.x, 1, pencil->b, pencil->f);
  for (int k = 0; k < 2; k++) mix_halves(job, pencil->x[k], pencil->b.rows - size, local.x);
}

bool exchange_last_block(Job *job, SchurPencil *pencil, Index size) {
  Mark start = mark(job);
  Local local = new_local(job, pencil, size);
  for (Index j = 0; j < size; j++) rotate_local(local, j, size + j, (Rotation){0, {1, 0}});
  refresh_form(job, local);
  double left_over = INFINITY;
  for (int step = 0; step < MOST_STEPS && left_over > AIM && newton_step(job, local); step++)
    left_over = remainder_of(job, local);
  bool stable = left_over <= LIMIT;
  if (stable) store_exchange(job, local, pencil);
  release(job, start);
  return stable;
}
