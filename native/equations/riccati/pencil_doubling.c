// Squaring a pencil without asking that its subspaces be graphs: the inverse-free disc function
// method (Bai, Demmel and Gu, 1997), and generalized doubling (Mehrmann and Poloni, 2012).
#include "dense/division.h"
#include "dense/joined.h"
#include "dense/qr.h"
#include "equations/riccati/methods.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"

// An orthonormal basis of the `count` directions that lie farthest from the columns of A.
// Overwrites A.
static Matrix new_complement(Job *job, Matrix a, Index count) {
  Matrix basis = new_matrix(job, a.rows, count, field_of(a));
  set_identity(trailing(basis, a.rows - count, 0));
  Index rank = a.rows - count;
  qr_apply(job, LEFT, PLAIN, a.cols == rank ? qr_factor(job, a) : qr_factor_pivoted(job, a, rank),
           basis);
  return basis;
}

static Matrix new_null_space(Job *job, Matrix a) {
  return new_complement(job, new_op(job, ADJOINT, a), a.cols / 2);
}

// With ẼA = ÃE from the QR factorization of [A; −E], the pencil ÃA − λẼE has the eigenvalues
// squared. Returns the largest relative change in the diagonal of R, which settles with the pencil.
static double square_pencil(Job *job, Pencil pencil, double *diagonal) {
  Index order = pencil.a.rows;
  Mark start = mark(job);
  Matrix stack = new_stacked(job, pencil.a, pencil.e);
  scale_matrix(-1, trailing(stack, order, 0));
  Matrix swapped = new_complement(job, stack, order);
  multiply_in_place(job, LEFT, ADJOINT, row_range(swapped, 0, order), pencil.e);
  multiply_in_place(job, LEFT, ADJOINT, trailing(swapped, order, 0), pencil.a);
  double change = 0;
  for (Index i = 0; i < order; i++) {
    double size = c_abs(entry(stack, i, i));
    change = larger(change, fabs(size - diagonal[i]) / size);
    diagonal[i] = size;
  }
  release(job, start);
  return change;
}

Splitting split_by_disc_function(Job *job, Pencil pencil) {
  double *diagonal = NEW(job, double, pencil.a.rows), change = INFINITY;
  int steps = 0;
  while (steps < MOST_DOUBLINGS) {
    double previous = change;
    change = square_pencil(job, pencil, diagonal);
    steps++;
    if (!(change > 1e-10) || (previous < 1e-5 && change >= previous)) break;
    report_progress(job, steps / (steps + 4.0));
  }
  Matrix inside = new_null_space(job, pencil.a);
  return (Splitting){inside, new_null_space(job, pencil.e), steps};
}

// The weak standard structured form [K 0; L₁ L₂] − λ[M₁ M₂; 0 N] is kept as two matrices,
// rows = [M₁ M₂; L₁ L₂] and powers = [K; N].
typedef struct {
  Matrix rows, powers;
} WeakForm;

static Matrix half(Matrix a, Index which) { return row_range(a, which * (a.rows / 2), a.rows / 2); }

// Makes the rows of M, and those of L, orthonormal.
static void normalize(Job *job, WeakForm form) {
  for (Index which = 0; which < 2; which++) {
    Mark start = mark(job);
    Matrix columns = new_op(job, ADJOINT, half(form.rows, which));
    Qr qr = qr_factor(job, columns);
    copy_op(job, ADJOINT, qr_new_q(job, qr, columns.cols), half(form.rows, which));
    solve_triangular(job, LEFT, UPPER, ADJOINT, half(columns, 0), half(form.powers, which));
    release(job, start);
  }
}

// The upper rows are those that annihilate the second block column of A, the lower ones the first
// of E.
static WeakForm new_weak_form(Job *job, Pencil pencil) {
  Index n = pencil.a.rows / 2;
  Field field = field_of(pencil.a);
  WeakForm form = {new_matrix(job, 2 * n, 2 * n, field), new_matrix(job, 2 * n, n, field)};
  for (Index which = 0; which < 2; which++) {
    Matrix with_power = which == 0 ? pencil.a : pencil.e, other = which == 0 ? pencil.e : pencil.a;
    Matrix rows =
        new_complement(job, new_copy(job, column_range(with_power, (1 - which) * n, n)), n);
    gemm(job, 1, ADJOINT, rows, PLAIN, other, 0, half(form.rows, which));
    gemm(job, 1, ADJOINT, rows, PLAIN, column_range(with_power, which * n, n), 0,
         half(form.powers, which));
  }
  normalize(job, form);
  return form;
}

// With Z = [M₁ −M₂; −L₁ L₂]⁻¹: K := KZ₁₁K, M₂ += KZ₁₂N, L₁ += NZ₂₁K, N := NZ₂₂N. Returns the norm
// of the change in M and L.
static double double_weak_form(Job *job, WeakForm form) {
  Index n = form.powers.cols;
  Mark start = mark(job);
  Matrix stack = new_matrix(job, 4 * n, 2 * n, field_of(form.rows)), z = half(stack, 1);
  for (Index i = 0; i < 2; i++) {
    for (Index j = 0; j < 2; j++)
      add_scaled(job, i == j ? 1 : -1, quadrant(form.rows, i, j), quadrant(half(stack, 0), i, j));
    copy_matrix(half(form.powers, i), quadrant(z, i, i));
  }
  if (!divide_by_top(job, stack))
    fail(job, NO_CONVERGENCE, "generalized doubling met a singular matrix; use the method 'qz'");
  double change = 0;
  for (Index j = 0; j < 2; j++) {
    multiply_in_place(job, RIGHT, PLAIN, half(form.powers, j), column_range(z, j * n, n));
    copy_matrix(quadrant(z, j, j), half(form.powers, j));
    add_scaled(job, 1, quadrant(z, 1 - j, j), quadrant(form.rows, 1 - j, j));
    change += frobenius_norm(job, quadrant(z, 1 - j, j));
  }
  release(job, start);
  normalize(job, form);
  return change;
}

Splitting split_by_generalized_doubling(Job *job, Pencil pencil) {
  WeakForm form = new_weak_form(job, pencil);
  Iteration iteration = start_iteration(EPSILON);
  double change;
  do {
    change = double_weak_form(job, form);
    checkpoint(job);
  } while (!doubling_has_ended(&iteration, frobenius_norm(job, form.powers), 1, change));
  require_convergence(job, iteration);
  Matrix inside = new_null_space(job, half(form.rows, 1));
  return (Splitting){inside, new_null_space(job, half(form.rows, 0)), iteration.steps};
}
