#include "equations/periodic/staircase.h"

#include "dense/qr.h"
#include "kernels/gemm.h"
#include "kernels/rotation.h"
#include "periodic/reorder.h"

// A singular value within this factor of the threshold could as well lie on its other side.
#define CLEAR_GAP 30

RankRule new_rank_rule(Job *job, PeriodicSystem s, double tolerance) {
  RankRule rule = {NEW(job, double, s.period), tolerance * largest_norm(job, s.b, s.period)};
  for (Index k = 0; k < s.period; k++) rule.a[k] = tolerance * frobenius_norm(job, s.a[k]);
  return rule;
}

RankDecision decide_rank(Job *job, Matrix a, SvdVectors vectors, double threshold) {
  RankDecision decision = {svd(job, a, vectors), 0};
  for (Index i = 0; i < min_index(a.rows, a.cols); i++) {
    double value = decision.svd.values[i];
    decision.rank += value > threshold;
    if (value < CLEAR_GAP * threshold && CLEAR_GAP * value > threshold)
      warn(job, "RANK_UNCERTAIN",
           "a singular value is %.2g times the threshold below which it counts as zero; another "
           "tolerance may give another answer",
           value / threshold);
  }
  return decision;
}

Stairs new_stairs(Job *job, PeriodicSystem s) {
  Index capacity = s.period;
  for (Index k = 0; k < s.period; k++) capacity += states_at(s, k);
  Stairs stairs = {NEW(job, Stair, capacity), s.period};
  for (Index k = 0; k < s.period; k++) stairs.items[k].time = k;
  return stairs;
}

// A chain on the rows has made E Hessenberg. Replaces it by the chain on the columns that makes E
// triangular again.
static void restore_triangle(Matrix e, Chain chain) {
  for (Index r = 0, i = chain.first; r < chain.count; r++, i--) {
    chain.rotations[r] = column_rotation_toward(entry(e, i, i), entry(e, i, i - 1));
    rotate_column_pair(row_range(e, 0, i + 1), i, i - 1, chain.rotations[r]);
    set_entry(e, i, i - 1, c_real(0));
  }
}

// Rotates the equations of step k from `top` on, so that the columns of U come to lead.
static void raise_range(Job *job, PeriodicSystem s, const Staircase *form, Index k, Index top,
                        Matrix u) {
  Index next = step_after(s, k), n = s.a[k].rows;
  Rotation *rotations = NEW(job, Rotation, u.rows);
  for (Index j = 0; j < u.cols; j++) {
    Chain chain = {rotations, u.rows - 1, -1, u.rows - 1 - j};
    gather_weight(job, chain, column(u, j));
    rotate_rows(job, trailing(u, 0, j + 1), &chain, 1);
    chain.first = n - 1;
    rotate_rows(job, s.a[k], &chain, 1);
    rotate_rows(job, s.b[k], &chain, 1);
    if (s.e) {
      rotate_rows(job, trailing(s.e[k], 0, top + j), &chain, 1);
      rotate_columns(job, form->v[k], &chain, 1);
      restore_triangle(s.e[k], chain);
    }
    rotate_columns(job, s.a[next], &chain, 1);
    rotate_columns(job, form->z[next], &chain, 1);
  }
}

// The stair that this one feeds. One of level 0 stands for the input.
static Stair climb(Job *job, PeriodicSystem s, const Staircase *form, RankRule rule, Stair from) {
  Index k = from.time, next = step_after(s, k), top = form->reached[next];
  Matrix source = from.level == 0 ? s.b[k] : column_range(s.a[k], from.first, from.count);
  source = trailing(source, top, 0);
  Mark start = mark(job);
  RankDecision range = decide_rank(job, source, THIN_VECTORS, from.level == 0 ? rule.b : rule.a[k]);
  raise_range(job, s, form, k, top, column_range(range.svd.u, 0, range.rank));
  set_zero(trailing(source, range.rank, 0));
  release(job, start);
  form->reached[next] += range.rank;
  return (Stair){next, top, range.rank, from.level + 1};
}

static Matrix triangularize_e(Job *job, PeriodicSystem s, Index k) {
  Qr qr = qr_factor(job, s.e[k]);
  qr_apply(job, LEFT, ADJOINT, qr, s.a[k]);
  qr_apply(job, LEFT, ADJOINT, qr, s.b[k]);
  Matrix v = qr_new_q(job, qr, s.e[k].rows);
  clear_below(s.e[k], 0);
  return v;
}

Staircase reduce_to_staircase(Job *job, PeriodicSystem s, RankRule rule) {
  Staircase form = {NEW(job, Matrix, s.period), NEW(job, Matrix, s.period),
                    NEW(job, Index, s.period), new_stairs(job, s)};
  for (Index k = 0; k < s.period; k++)
    form.z[k] = new_identity(job, states_at(s, k), system_field(s));
  for (Index k = 0; k < s.period; k++)
    form.v[k] = s.e ? triangularize_e(job, s, k) : form.z[step_after(s, k)];
  for (Index i = 0; i < form.stairs.count; i++) {
    append_stair(&form.stairs, climb(job, s, &form, rule, form.stairs.items[i]));
    checkpoint(job);
  }
  return form;
}

// The system of the last `count` states of the core.
static PeriodicSystem new_core_tail(Job *job, const CoreSchur *f, const Matrix *b, Index count) {
  Index period = core_period(f), first = f->core.order - count;
  PeriodicSystem quotient = {period, NEW(job, Matrix, period), NULL, NEW(job, Matrix, period),
                             NULL};
  if (is_present(core_e(f, 0))) quotient.e = NEW(job, Matrix, period);
  for (Index k = 0; k < period; k++) {
    quotient.a[k] = trailing(core_a(f, k), first, first);
    if (quotient.e) quotient.e[k] = trailing(core_e(f, k), first, first);
    quotient.b[k] =
        new_product(job, ADJOINT, trailing(equation_basis(f, k), 0, first), PLAIN, b[k]);
  }
  return quotient;
}

static bool lies_between(Scaled multiplier, double least, double most) {
  double modulus = c_abs(scaled_value(multiplier));
  return modulus >= least && modulus <= most;
}

Multipliers unreachable_multipliers(Job *job, PeriodicSystem s, RankRule rule, double least,
                                    double most) {
  Multipliers found = {NEW(job, Scaled, states_at(s, 0)), 0};
  Mark start = mark(job);
  CoreSchur f = core_schur(job, new_system_copy(job, s), SCHUR_FORM);
  int *keys = NEW(job, int, f.core.order);
  Index count = 0;
  for (Index i = 0; i < f.core.order; i++)
    count += keys[i] = lies_between(f.multipliers[i], least, most);
  if (!sort_schur_form(job, &f.core, keys)) count = f.core.order;

  PeriodicSystem tail = new_core_tail(job, &f, s.b, count);
  Staircase form = reduce_to_staircase(job, tail, rule);
  Multipliers fixed = find_multipliers(job, trailing_subsystem(job, tail, form.reached));
  for (Index i = 0; i < fixed.count; i++)
    if (lies_between(fixed.values[i], least, most)) found.values[found.count++] = fixed.values[i];
  release(job, start);
  return found;
}
