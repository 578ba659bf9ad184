// T_k = D_k U_k. The block diagonal D_k give all factors the diagonal blocks of A, and the unit
// triangular U_k then make the other blocks equal, column after column (Van Dooren and Sreedhar,
// 1994). No product of whole factors is formed.
#include "periodic/equalize.h"

#include "dense/lu.h"
#include "kernels/gemm.h"
#include "periodic/block_equation.h"
#include "periodic/block_root.h"
#include "periodic/corner.h"
#include "periodic/schur.h"
#include "periodic/spectrum.h"

enum { MOST_NEWTON_STEPS = 4 };

typedef struct {
  PeriodicProduct p; // a scaled copy, over the period of the transform
  Matrix a, *d, *u;
  Index *starts, block_count; // each index of the staircase is a block of its own
  Index nilpotent;            // their number
  bool anchored;
} Work;

static Index order_of(const Work *w, Index b) { return w->starts[b + 1] - w->starts[b]; }

static Matrix block_of(const Work *w, Matrix a, Index b, Index c) {
  return block(a, w->starts[b], w->starts[c], order_of(w, b), order_of(w, c));
}

// The part of block column c above block row b.
static Matrix above(const Work *w, Matrix a, Index b, Index c) {
  return block(a, 0, w->starts[c], w->starts[b], order_of(w, c));
}

// Item k of matrices of this width that lie side by side.
static Matrix item(Matrix all, Index k, Index width) { return column_range(all, k * width, width); }

// X := D⁻¹X or X := XD⁻¹.
static void divide(Job *job, Side side, Matrix d, Matrix x) {
  Mark start = mark(job);
  Lu lu = lu_factor(job, new_copy(job, d));
  if (lu.singular || !isfinite(largest_entry(d)))
    fail(job, NO_CONVERGENCE,
         "the transform leaves the range of double: within one period some mode grows or decays "
         "by more than 1e308 beyond its mean rate");
  lu_solve(job, side, PLAIN, lu, x);
  release(job, start);
}

// A Newton step on D_{k+1}⁻¹A_kD_k = root for block b. Returns false once it would not help.
static bool refine_diagonal(Job *job, const Work *w, Index b, Matrix defects, Matrix t) {
  Index order = order_of(w, b);
  Matrix root = block_of(w, w->a, b, b), change = new_copy(job, root);
  for (Index k = 0; k < w->p.period; k++) {
    Matrix c = item(defects, k, order);
    gemm(job, 1, PLAIN, block_of(w, w->p.factors[k], b, b), PLAIN, block_of(w, w->d[k], b, b), 0,
         c);
    divide(job, LEFT, block_of(w, w->d[next_in_period(&w->p, k)], b, b), c);
    add_scaled(job, -1, root, c);
  }
  double defect = largest_entry(defects) / largest_entry(root);
  if (defect <= 4 * EPSILON) return false;
  solve_block_equation(job, (BlockEquation){root, root, defects, 0}, t, change);
  if (!(largest_entry(t) < 0.25 * sqrt(defect))) return false;
  add_scaled(job, 1, change, root);
  for (Index k = 0; k < w->p.period; k++) {
    Matrix d = block_of(w, w->d[k], b, b);
    copy_matrix(d, change);
    gemm(job, 1, PLAIN, change, PLAIN, item(t, k, order), 1, d);
  }
  return defect > 1e-10;
}

// D_0 = I and D_{k+1} = A_k D_k root⁻¹, which is neutral, since a block has one modulus.
static void equalize_diagonal(Job *job, const Work *w, Index b) {
  Mark start = mark(job);
  Matrix root = block_of(w, w->a, b, b);
  set_identity(block_of(w, w->d[0], b, b));
  for (Index k = 0; k + 1 < w->p.period; k++) {
    Matrix next = block_of(w, w->d[k + 1], b, b);
    gemm(job, 1, PLAIN, block_of(w, w->p.factors[k], b, b), PLAIN, block_of(w, w->d[k], b, b), 0,
         next);
    divide(job, RIGHT, root, next);
  }
  Matrix defects = new_matrix(job, root.rows, root.rows * w->p.period, field_of(root));
  Matrix t = new_copy(job, defects);
  for (int step = 0; step < MOST_NEWTON_STEPS; step++)
    if (!refine_diagonal(job, w, b, defects, t)) break;
  release(job, start);
}

// A_k := D_{k+1}⁻¹A_kD_k, beyond the staircase's columns and above the diagonal blocks.
static void apply_diagonals(Job *job, const Work *w, Index k) {
  Matrix a = w->p.factors[k], next = w->d[next_in_period(&w->p, k)];
  Index zeros = w->nilpotent;
  divide(job, LEFT, block(next, 0, 0, zeros, zeros), trailing(row_range(a, 0, zeros), 0, zeros));
  for (Index b = zeros; b < w->block_count; b++) {
    multiply_in_place(job, RIGHT, PLAIN, block_of(w, w->d[k], b, b), above(w, a, b, b));
    divide(job, LEFT, block_of(w, next, b, b),
           trailing(row_range(a, w->starts[b], order_of(w, b)), 0, w->starts[b + 1]));
  }
}

// Block (b, c) of one U_k is free. It is set to zero where D_k would magnify it most.
static Index anchor_of(const Work *w, Matrix sizes, Index b, Index c) {
  Index anchor = 0;
  for (Index k = 1; !w->anchored && k < w->p.period; k++)
    if (AT(sizes, k, b) / AT(sizes, k, c) > AT(sizes, anchor, b) / AT(sizes, anchor, c)) anchor = k;
  return anchor;
}

// Block column c of A_kU_k = U_{k+1}A, from the bottom up.
static void equalize_column(Job *job, const Work *w, Matrix sizes, Index c) {
  Mark start = mark(job);
  Index width = order_of(w, c), period = w->p.period;
  Matrix known = new_matrix(job, w->starts[c], width * period, field_of(w->a));
  Matrix scratch = new_matrix(job, 2, known.cols, field_of(w->a));
  for (Index k = 0; k < period; k++)
    copy_matrix(above(w, w->p.factors[k], c, c), item(known, k, width));
  for (Index b = c - 1; b >= 0; b--) {
    Matrix t = row_range(scratch, 0, order_of(w, b)), constant = block_of(w, w->a, b, c);
    BlockEquation equation = {block_of(w, w->a, b, b), block_of(w, w->a, c, c),
                              row_range(known, w->starts[b], t.rows), anchor_of(w, sizes, b, c)};
    solve_block_equation(job, equation, t, constant);
    for (Index k = 0; k < period; k++) {
      Matrix sums = row_range(item(known, k, width), 0, w->starts[b]), found = item(t, k, width);
      Matrix factor = b < w->nilpotent ? w->a : w->p.factors[k];
      copy_matrix(found, block_of(w, w->u[k], b, c));
      gemm(job, 1, PLAIN, above(w, factor, b, b), PLAIN, found, 1, sums);
      gemm(job, -1, PLAIN, above(w, w->u[next_in_period(&w->p, k)], b, b), PLAIN, constant, 1,
           sums);
    }
    checkpoint(job);
  }
  release(job, start);
}

// Divides the spectrum into blocks, and puts their roots on the diagonal of A.
static void take_roots(Job *job, Work *w, Index period, bool doubled) {
  PeriodicProduct once = w->p;
  once.period = period;
  Index n = once.order;
  Scaled *eigenvalues = NEW(job, Scaled, n);
  schur_form_eigenvalues(&once, eigenvalues);
  for (Index i = w->nilpotent; i < n; i++)
    if (scaled_is_zero(eigenvalues[i]) || !isfinite(c_abs1(eigenvalues[i].mantissa)))
      fail(job, NO_CONVERGENCE,
           "a step of the system overflows or underflows; scale the data nearer to 1");
  bool paired = !is_complex(w->a) && period % 2 == 0 && !doubled;
  Branch branch = paired
                      ? principal_real_branch()
                      : choose_branch(eigenvalues + w->nilpotent, n - w->nilpotent, field_of(w->a));
  for (Index i = 0, order; i < n; i += order) {
    order = block_order(&once, i);
    if (paired && eigenvalues[i].mantissa.re < 0 && i + 1 < n) order = 2;
    if (i >= w->nilpotent) block_root(&once, i, branch, block(w->a, i, i, order, order));
    w->starts[++w->block_count] = i + order;
  }
}

// x := 2^(numerator / denominator) · x, with an error of one rounding however large the power.
static void scale_by_fraction(int64_t numerator, Index denominator, Matrix x) {
  scale_matrix(exp2((double)(numerator % denominator) / (double)denominator), x);
  scale_by_power_of_two((int)(numerator / denominator), x);
}

// Undoes the scaling of factor k by 2^−exponents[k]: A takes the mean, and T_k the rest.
static void restore_scale(Equalized result, const int *exponents) {
  int64_t total = 0, ahead = 0;
  for (Index k = 0; k < result.period; k++) total += exponents[k];
  scale_by_fraction(total, result.period, result.a);
  for (Index k = 0; k < result.period; k++) {
    scale_by_fraction(ahead, result.period, result.t[k]);
    ahead += (int64_t)exponents[k] * result.period - total;
  }
}

static Work new_work(Job *job, const PeriodicProduct *p, Index period, int *exponents) {
  Index n = p->order;
  Field field = field_of(p->factors[0]);
  int *signs = NEW(job, int, period);
  Work w = {.p = {period, n, NEW(job, Matrix, period), signs, NULL, p->hessenberg},
            .a = new_matrix(job, n, n, field),
            .d = NEW(job, Matrix, period),
            .u = NEW(job, Matrix, period),
            .starts = NEW(job, Index, n + 1)};
  for (Index k = 0; k < period; k++) {
    signs[k] = 1;
    w.p.factors[k] = new_copy(job, p->factors[k % p->period]);
    exponents[k] = exponent_of(largest_entry(w.p.factors[k]));
    scale_by_power_of_two(-exponents[k], w.p.factors[k]);
    w.d[k] = new_matrix(job, n, n, field);
    w.u[k] = new_identity(job, n, field);
  }
  return w;
}

Equalized equalize_factors(Job *job, const PeriodicProduct *p, Staircase zeros,
                           EqualizeOptions options) {
  Index period = p->period * (options.doubled ? 2 : 1);
  int *exponents = NEW(job, int, period);
  Work w = new_work(job, p, period, exponents);
  w.nilpotent = zeros.order;
  w.anchored = options.anchored;
  jordan_chains(job, &w.p, zeros, w.d, w.a);
  take_roots(job, &w, p->period, options.doubled);
  for (Index b = w.nilpotent; b < w.block_count; b++) equalize_diagonal(job, &w, b);

  Matrix sizes = new_matrix(job, period, w.block_count, REAL);
  for (Index k = 0; k < period; k++) {
    apply_diagonals(job, &w, k);
    for (Index b = 0; b < w.block_count; b++)
      AT(sizes, k, b) = largest_entry(column_range(w.d[k], w.starts[b], order_of(&w, b)));
    checkpoint(job);
  }
  for (Index c = w.nilpotent; c < w.block_count; c++) equalize_column(job, &w, sizes, c);
  for (Index k = 0; k < period; k++) multiply_in_place(job, LEFT, PLAIN, w.d[k], w.u[k]);
  Equalized result = {w.a, w.u, period};
  restore_scale(result, exponents);
  return result;
}
