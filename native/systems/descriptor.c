#include "systems/descriptor.h"

#include "dense/lu.h"
#include "dense/qr.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"

// The staircase form (Van Dooren, 1979), with `infinite` rows and columns in its first part:
//
//   [A₁ − sN   A₁₂ − sE₁₂]   [B₁]
//   [   0      A₂ − sE₂  ],  [B₂],  [C₁ C₂].
//
// A₁ is upper triangular and nonsingular, N^steps = 0, and E₂ is nonsingular.
typedef struct {
  StateSpace system;
  Matrix z; // the orthogonal change of the states
  Index infinite;
  int steps;
  double a_norm, e_norm;
  double noise; // relative to these norms, what rounding may have put in place of a zero
} Staircase;

// A decision within this factor of the noise could have gone either way.
#define CLEAR_MARGIN 100

static void warn_of_rank(Job *job, const char *what) {
  warn(job, "RANK_UNCERTAIN",
       "%s is barely above roundoff, and was taken as it is; if it should be zero, give E and A "
       "with exact zeros",
       what);
}

static double last_pivot(Qr qr, Index rank) { return fabs(AT(qr.factors, rank - 1, rank - 1)); }

// Moves the kernel of E₂ to its first columns, and returns its dimension.
static Index expose_kernel(Job *job, Staircase *form, double *least_pivot) {
  StateSpace s = form->system;
  Index k = form->infinite, rest = s.a.rows - k;
  Qr qr = qr_factor_pivoted(job, new_op(job, TRANSPOSED, trailing(s.e, k, k)), rest);
  Index rank = qr_rank(qr, form->noise * form->e_norm);
  *least_pivot = rank > 0 ? last_pivot(qr, rank) / form->e_norm : 1;
  if (*least_pivot < CLEAR_MARGIN * form->noise) warn_of_rank(job, "a singular value of E");
  if (rank == rest) return 0;

  const Matrix moved[] = {s.a, s.e, s.c, form->z};
  for (int i = 0; i < 4; i++) {
    qr_apply(job, RIGHT, PLAIN, qr, column_range(moved[i], k, rest));
    reverse_columns(column_range(moved[i], k, rest));
  }
  set_zero(block(s.e, k, k, rest, rest - rank));
  return rest - rank;
}

// Compresses the columns of A₂ over that kernel into a triangle, and returns their least pivot.
static double compress_constraints(Job *job, Staircase *form, Index width) {
  StateSpace s = form->system;
  Index k = form->infinite, rest = s.a.rows - k;
  Matrix columns = block(s.a, k, k, rest, width);
  Qr revealing = qr_factor_pivoted(job, new_copy(job, columns), width);
  if (qr_rank(revealing, form->noise * form->a_norm) < width)
    fail(job, SINGULAR_PENCIL,
         "det(sE − A) vanishes for every s, so there is no transfer function; look for an "
         "equation that is missing or given twice");
  Qr qr = qr_factor(job, columns);
  qr_apply(job, LEFT, ADJOINT, qr, trailing(s.a, k, k + width));
  qr_apply(job, LEFT, ADJOINT, qr, trailing(s.e, k, k + width));
  qr_apply(job, LEFT, ADJOINT, qr, trailing(s.b, k, 0));
  clear_below(columns, 0);
  return last_pivot(revealing, width) / form->a_norm;
}

static Staircase new_staircase(Job *job, StateSpace system) {
  Index n = system.a.rows;
  Staircase form = {.system = new_state_space_copy(job, system),
                    .z = new_identity(job, n, REAL),
                    .a_norm = frobenius_norm(job, system.a),
                    .e_norm = frobenius_norm(job, system.e),
                    .noise = 16 * EPSILON};
  while (form.infinite < n) {
    Mark start = mark(job);
    double e_pivot;
    Index width = expose_kernel(job, &form, &e_pivot);
    double a_pivot = width > 0 ? compress_constraints(job, &form, width) : 1;
    release(job, start);
    if (width == 0) break;
    form.infinite += width;
    form.steps++;
    // Small pivots magnify the errors of the two bases, but what was clearly not zero stays so.
    double ceiling = smaller(1e-9, e_pivot / (10 * CLEAR_MARGIN));
    form.noise = larger(form.noise, smaller(form.noise / (a_pivot * e_pivot), ceiling));
  }
  return form;
}

// Solves A₁R + A₁₂ + LA₂ = 0 and NR + E₁₂ + LE₂ = 0, by substitutions that end as N is nilpotent,
// and sets B₁ += LB₂ and C₂ += C₁R. The two parts are then uncoupled. Returns ‖L‖ + ‖R‖.
static double uncouple(Job *job, Staircase *form) {
  StateSpace s = form->system;
  Index k = form->infinite, rest = s.a.rows - k;
  Mark start = mark(job);
  Lu e2 = lu_factor(job, new_copy(job, trailing(s.e, k, k)));
  Matrix l = new_matrix(job, k, rest, REAL), r = new_matrix(job, k, rest, REAL);
  for (int step = 0; step < form->steps; step++) {
    copy_matrix(block(s.e, 0, k, k, rest), l);
    gemm(job, -1, PLAIN, block(s.e, 0, 0, k, k), PLAIN, r, -1, l);
    lu_solve(job, RIGHT, PLAIN, e2, l);
    copy_matrix(block(s.a, 0, k, k, rest), r);
    gemm(job, -1, PLAIN, l, PLAIN, trailing(s.a, k, k), -1, r);
    solve_triangular(job, LEFT, UPPER, PLAIN, block(s.a, 0, 0, k, k), r);
  }
  gemm(job, 1, PLAIN, l, PLAIN, row_range(s.b, k, rest), 1, row_range(s.b, 0, k));
  gemm(job, 1, PLAIN, column_range(s.c, 0, k), PLAIN, r, 1, column_range(s.c, k, rest));
  double coupling = frobenius_norm(job, l) + frobenius_norm(job, r);
  release(job, start);
  return coupling;
}

// Mⱼ = −C₁(A₁⁻¹N)ʲA₁⁻¹B₁. One that is within the first-order effect of the noise counts as zero.
static void expand_polynomial(Job *job, const Staircase *form, double noise, SplitSystem *split) {
  StateSpace s = form->system;
  Index k = form->infinite;
  Matrix a1 = block(s.a, 0, 0, k, k), nilpotent = block(s.e, 0, 0, k, k);
  Matrix right = new_copy(job, row_range(s.b, 0, k)), left = new_copy(job, column_range(s.c, 0, k));
  double *rights = NEW(job, double, form->steps), *lefts = NEW(job, double, form->steps);
  for (int j = 0; j < form->steps; j++) {
    solve_triangular(job, LEFT, UPPER, PLAIN, a1, right);
    solve_triangular(job, RIGHT, UPPER, PLAIN, a1, left);
    rights[j] = frobenius_norm(job, right);
    lefts[j] = frobenius_norm(job, left);
    double reach = frobenius_norm(job, s.c) * rights[j] + lefts[j] * frobenius_norm(job, s.b);
    for (int i = 0; i <= j; i++) reach += lefts[i] * form->a_norm * rights[j - i];
    for (int i = 0; i < j; i++) reach += lefts[i] * form->e_norm * rights[j - 1 - i];

    Matrix m = j == 0 ? s.d : new_matrix(job, s.d.rows, s.d.cols, REAL);
    gemm(job, -1, PLAIN, column_range(s.c, 0, k), PLAIN, right, 1, m);
    double size = frobenius_norm(job, m);
    if (size <= noise * reach) {
      set_zero(m);
    } else if (j > 0) {
      split->degree = j;
      if (size < CLEAR_MARGIN * noise * reach) warn_of_rank(job, "the improper part of the system");
    }
    if (j == 1) split->slope = m;
    multiply_in_place(job, LEFT, PLAIN, nilpotent, right);
    multiply_in_place(job, RIGHT, PLAIN, nilpotent, left);
  }
}

SplitSystem split_descriptor(Job *job, StateSpace system) {
  Staircase form = new_staircase(job, system);
  StateSpace s = form.system;
  Index k = form.infinite;
  SplitSystem split = {.proper = {s.domain, trailing(s.a, k, k), trailing(s.b, k, 0),
                                  trailing(s.c, 0, k), s.d, trailing(s.e, k, k)},
                       .coordinates = new_op(job, TRANSPOSED, trailing(form.z, 0, k))};
  if (k > 0) {
    double coupling = uncouple(job, &form);
    expand_polynomial(job, &form, smaller(16 * EPSILON * (1 + coupling), 1e-9), &split);
  }
  return split;
}

void absorb_descriptor(Job *job, StateSpace *s, double least_reciprocal_condition) {
  Mark start = mark(job);
  Lu lu = lu_factor(job, new_copy(job, s->e));
  if (is_empty(s->e) ||
      lu_reciprocal_condition(job, lu, one_norm(s->e)) >= least_reciprocal_condition) {
    lu_solve(job, LEFT, PLAIN, lu, s->a);
    lu_solve(job, LEFT, PLAIN, lu, s->b);
    s->e = no_matrix();
  }
  release(job, start);
}
