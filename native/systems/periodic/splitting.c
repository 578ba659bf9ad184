// A staircase of unitary transformations brings the infinite multipliers to the front,
//
//   V_kᴴE_kZ_{k+1} = [N_k Ē_k; 0 F_k],     V_kᴴA_kZ_k = [T_k Ā_k; 0 G_k],
//
// by rank decisions: QZ would scatter a chain of ν of them over a circle of radius ε^(−1/ν). Then
// [I Y_k; 0 I] from the left and [I W_k; 0 I] from the right remove Ē_k and Ā_k.
#include "systems/periodic/splitting.h"

#include "dense/joined.h"
#include "dense/lu.h"
#include "dense/qr.h"
#include "equations/periodic/scaling.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"

typedef struct {
  PeriodicSystem s;
  Matrix *v, *z, *y, *w;
  Index *infinite; // the order of T_k
  Stairs stairs;
} Reduction;

// Gives the states of a stair equations of their own. Returns false if A_k has too few for them.
static bool claim_equations(Job *job, const Reduction *r, Stair stair, double threshold) {
  Index k = stair.time, top = stair.first;
  Matrix columns = trailing(column_range(r->s.a[k], top, stair.count), top, 0);
  if (decide_rank(job, columns, VALUES_ONLY, threshold).rank < stair.count) return false;
  Qr qr = qr_factor(job, columns);
  qr_apply(job, LEFT, ADJOINT, qr, trailing(r->s.a[k], top, top + stair.count));
  qr_apply(job, LEFT, ADJOINT, qr, trailing(r->s.e[k], top, 0));
  qr_apply(job, RIGHT, PLAIN, qr, trailing(r->v[k], 0, top));
  clear_below(columns, 0);
  return true;
}

// The next stair: the states at time k + 1 that the remaining equations of step k do not determine.
static Stair find_free_states(Job *job, const Reduction *r, Stair stair, double threshold) {
  Index k = stair.time, next = step_after(r->s, k), first = r->infinite[next];
  Matrix rest = trailing(r->s.e[k], stair.first + stair.count, first);
  Index count = rest.cols - decide_rank(job, rest, VALUES_ONLY, threshold).rank;
  if (count > 0) {
    Matrix kernel_first = svd(job, rest, FULL_VECTORS).v;
    reverse_columns(kernel_first);
    multiply_in_place(job, RIGHT, PLAIN, kernel_first, trailing(r->s.e[k], 0, first));
    multiply_in_place(job, RIGHT, PLAIN, kernel_first, trailing(r->s.a[next], 0, first));
    multiply_in_place(job, RIGHT, PLAIN, kernel_first, trailing(r->z[next], 0, first));
    set_zero(column_range(rest, 0, count));
    r->infinite[next] += count;
  }
  return (Stair){next, first, count, stair.level + 1};
}

static bool deflate_infinite_multipliers(Job *job, Reduction *r, double tolerance) {
  RankRule rule = new_rank_rule(job, r->s, tolerance);
  double e_threshold = tolerance * largest_norm(job, r->s.e, r->s.period);
  for (Index i = 0; i < r->stairs.count; i++) {
    Stair stair = r->stairs.items[i];
    Mark start = mark(job);
    if (!claim_equations(job, r, stair, rule.a[stair.time])) return false;
    append_stair(&r->stairs, find_free_states(job, r, stair, e_threshold));
    release(job, start);
    checkpoint(job);
  }
  return true;
}

// N_kW_{k+1} + Y_kF_k + Ē_k = 0 and T_kW_k + Y_kG_k + Ā_k = 0. The rows of a stair in N_k and T_k
// meet only the rows of W that belong to higher levels, so the stairs are solved from the last.
static void decouple(Job *job, const Reduction *r) {
  PeriodicSystem s = r->s;
  Mark start = mark(job);
  Lu *f = NEW(job, Lu, s.period);
  for (Index i = r->stairs.count - 1; i >= s.period; i--) {
    Stair stair = r->stairs.items[i];
    Index k = stair.time, next = step_after(s, k), d = r->infinite[k], d_next = r->infinite[next];
    Index end = stair.first + stair.count;
    if (!f[k].pivots) f[k] = lu_factor(job, new_copy(job, trailing(s.e[k], d, d_next)));
    Matrix e = row_range(s.e[k], stair.first, stair.count);
    Matrix a = row_range(s.a[k], stair.first, stair.count);
    Matrix y = row_range(r->y[k], stair.first, stair.count);
    Matrix w = row_range(r->w[k], stair.first, stair.count);
    copy_matrix(trailing(e, 0, d_next), y);
    gemm(job, -1, PLAIN, column_range(e, 0, d_next), PLAIN, r->w[next], -1, y);
    lu_solve(job, RIGHT, PLAIN, f[k], y);
    copy_matrix(trailing(a, 0, d), w);
    gemm(job, -1, PLAIN, y, PLAIN, trailing(s.a[k], d, d), -1, w);
    gemm(job, -1, PLAIN, column_range(a, end, d - end), PLAIN, trailing(r->w[k], end, 0), 1, w);
    solve_triangular(job, LEFT, UPPER, PLAIN, column_range(a, stair.first, stair.count), w);
    checkpoint(job);
  }
  release(job, start);
}

static Reduction new_reduction(Job *job, PeriodicSystem s) {
  Reduction r = {.s = s, .infinite = NEW(job, Index, s.period), .stairs = new_stairs(job, s)};
  r.v = NEW(job, Matrix, 4 * s.period);
  r.z = r.v + s.period;
  r.y = r.z + s.period;
  r.w = r.y + s.period;
  for (Index k = 0; k < s.period; k++) {
    r.v[k] = new_identity(job, s.a[k].rows, system_field(s));
    r.z[k] = new_identity(job, s.a[k].cols, system_field(s));
  }
  return r;
}

SystemPart new_system_part(Job *job, PeriodicSystem s) {
  SystemPart part = {{.period = s.period}, NEW(job, Matrix, s.period), NEW(job, Matrix, s.period)};
  part.system.a = NEW(job, Matrix, s.period);
  if (s.e) part.system.e = NEW(job, Matrix, s.period);
  if (s.b) part.system.b = NEW(job, Matrix, s.period);
  if (s.c) part.system.c = NEW(job, Matrix, s.period);
  return part;
}

// Sets what belongs to the input and the output, and then includes the scaling.
static void finish_step(Job *job, PeriodicSystem s, PeriodicScaling d, Index k, SystemPart part) {
  if (s.b) part.system.b[k] = new_product(job, PLAIN, part.left[k], PLAIN, s.b[k]);
  if (s.c) part.system.c[k] = new_product(job, PLAIN, s.c[k], PLAIN, part.right[k]);
  scale_lines(NULL, part.left[k], d.left[k]);
  scale_lines(d.right[k], part.right[k], NULL);
}

static void extract_step(Job *job, const Reduction *r, PeriodicScaling scaling, Index k,
                         Splitting *parts) {
  PeriodicSystem s = r->s;
  SystemPart causal = parts->causal, noncausal = parts->noncausal;
  Index d = r->infinite[k], d_next = r->infinite[step_after(s, k)];
  Matrix v_infinite = column_range(r->v[k], 0, d), v_finite = trailing(r->v[k], 0, d);
  Matrix z_infinite = column_range(r->z[k], 0, d), z_finite = trailing(r->z[k], 0, d);

  causal.system.a[k] = trailing(s.a[k], d, d);
  if (s.e) causal.system.e[k] = trailing(s.e[k], d, d_next);
  causal.left[k] = new_op(job, ADJOINT, v_finite);
  causal.right[k] = new_copy(job, z_finite);
  gemm(job, 1, PLAIN, z_infinite, PLAIN, r->w[k], 1, causal.right[k]);
  finish_step(job, s, scaling, k, causal);

  noncausal.system.a[k] = block(s.a[k], 0, 0, d, d);
  noncausal.system.e[k] = block(s.e ? s.e[k] : s.a[k], 0, 0, d, d_next);
  noncausal.left[k] = new_op(job, ADJOINT, v_infinite);
  gemm(job, 1, PLAIN, r->y[k], ADJOINT, v_finite, 1, noncausal.left[k]);
  noncausal.right[k] = z_infinite;
  finish_step(job, s, scaling, k, noncausal);

  gemm(job, -1, PLAIN, v_infinite, PLAIN, r->y[k], 1, v_finite);
  parts->left_completion[k] = v_finite;
  parts->right_completion[k] = new_op(job, ADJOINT, z_finite);
  unscale_lines(scaling.left[k], parts->left_completion[k], NULL);
  unscale_lines(NULL, parts->right_completion[k], scaling.right[k]);
}

Splitting split_system(Job *job, PeriodicSystem s, double tolerance) {
  PeriodicScaling scaling = equilibrate_system(job, s);
  Reduction r = new_reduction(job, s);
  if (s.e && !deflate_infinite_multipliers(job, &r, tolerance))
    return (Splitting){.regular = false};
  for (Index k = 0; k < s.period; k++) {
    r.y[k] = new_matrix(job, r.infinite[k], s.a[k].rows - r.infinite[k], system_field(s));
    r.w[k] = new_matrix(job, r.infinite[k], s.a[k].cols - r.infinite[k], system_field(s));
  }
  decouple(job, &r);

  Splitting parts = {.regular = true,
                     .causal = new_system_part(job, s),
                     .noncausal =
                         new_system_part(job, (PeriodicSystem){s.period, s.a, s.a, s.b, s.c}),
                     .lookahead = r.stairs.items[r.stairs.count - 1].level,
                     .left_completion = NEW(job, Matrix, s.period),
                     .right_completion = NEW(job, Matrix, s.period),
                     .whole = s,
                     .growth = 1 + largest_norm(job, r.y, s.period)};
  for (Index k = 0; k < s.period; k++) extract_step(job, &r, scaling, k, &parts);
  double coupling = larger(parts.growth, largest_norm(job, r.w, s.period));
  if (!(coupling * EPSILON < NOTABLE_ERROR))
    warn(job, "DIGITS_LOST",
         "the causal and noncausal parts are hard to separate: the projectors have the norm %.1e; "
         "a larger rankTolerance counts huge multipliers as infinite",
         coupling);
  return parts;
}

Splitting split_regular_system(Job *job, PeriodicSystem s, double tolerance) {
  Splitting parts = split_system(job, s, tolerance);
  if (!parts.regular)
    fail(job, SINGULAR_PENCIL,
         "the pairs (E, A) are singular: the equations do not determine the states; give a "
         "regular system, or a smaller rankTolerance");
  return parts;
}

PeriodicSystem reversed_system(Job *job, PeriodicSystem s) {
  PeriodicSystem reversed = {.period = s.period};
  reversed.a = reversed_sequence(job, s.e, s.period, BY_STEP);
  reversed.e = reversed_sequence(job, s.a, s.period, BY_STEP);
  reversed.b = reversed_sequence(job, s.b, s.period, BY_STEP);
  reversed.c = reversed_sequence(job, s.c, s.period, BY_TIME);
  return reversed;
}

static Matrix new_block_diagonal(Job *job, Matrix a, Matrix b) {
  Matrix both = new_matrix(job, a.rows + b.rows, a.cols + b.cols, field_of(a));
  copy_matrix(a, block(both, 0, 0, a.rows, a.cols));
  copy_matrix(b, trailing(both, a.rows, a.cols));
  return both;
}

SystemPart new_direct_sum(Job *job, SystemPart first, SystemPart second) {
  PeriodicSystem s = first.system, t = second.system;
  SystemPart sum = new_system_part(job, s);
  for (Index k = 0; k < s.period; k++) {
    sum.system.a[k] = new_block_diagonal(job, s.a[k], t.a[k]);
    if (s.e) sum.system.e[k] = new_block_diagonal(job, s.e[k], t.e[k]);
    if (s.b) sum.system.b[k] = new_stacked(job, s.b[k], t.b[k]);
    if (s.c) sum.system.c[k] = new_beside(job, s.c[k], t.c[k]);
    sum.left[k] = new_stacked(job, first.left[k], second.left[k]);
    sum.right[k] = new_beside(job, first.right[k], second.right[k]);
  }
  return sum;
}

static double product_residual(Job *job, Matrix left, Matrix a, Matrix right, Matrix product) {
  Mark start = mark(job);
  Matrix defect = new_copy(job, product);
  gemm(job, 1, PLAIN, left, PLAIN, new_product(job, PLAIN, a, PLAIN, right), -1, defect);
  double norm = frobenius_norm(job, defect);
  release(job, start);
  if (norm == 0) return 0;
  return norm / frobenius_norm(job, left) / frobenius_norm(job, a) / frobenius_norm(job, right);
}

double transformation_residual(Job *job, PeriodicSystem s, SystemPart part) {
  double worst = 0;
  for (Index k = 0; k < s.period; k++) {
    Matrix left = part.left[k], later = part.right[step_after(s, k)];
    worst = larger(worst, product_residual(job, left, s.a[k], part.right[k], part.system.a[k]));
    if (s.e) worst = larger(worst, product_residual(job, left, s.e[k], later, part.system.e[k]));
  }
  return worst;
}
