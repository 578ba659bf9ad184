#include "systems/periodic/feedback.h"

#include "dense/joined.h"
#include "dense/qr.h"
#include "dense/scaling.h"
#include "equations/periodic/riccati.h"
#include "kernels/gemm.h"

// Van Dooren's (1984) nested subspaces, made periodic. The first settled[k] columns of Z_k span the
// states at time k that are known to come to rest, and each stair of them needs `level` steps.
typedef struct {
  PeriodicSystem s;
  RankRule rule;
  Matrix *z;
  Index *settled;
  Deadbeat result;
} Settling;

// The least solution X of MX = Y, given the SVD of M and UᴴY, of which it overwrites the first
// rows.
static Matrix least_solution(Job *job, RankDecision m, Matrix turned) {
  turned = row_range(turned, 0, m.rank);
  scale_lines(new_reciprocals(job, m.svd.values, m.rank), turned, NULL);
  return new_product(job, PLAIN, column_range(m.svd.v, 0, m.rank), PLAIN, turned);
}

// The part of [B_k, A_k·unsettled] outside E_k times the first `count` columns of Z_{k+1}.
static Matrix unsettled_part(Job *job, const Settling *t, Index k, Matrix unsettled, Index count) {
  PeriodicSystem s = t->s;
  Matrix images = new_product(job, PLAIN, s.a[k], PLAIN, unsettled);
  if (s.b) images = new_beside(job, s.b[k], images);
  Matrix target = column_range(t->z[step_after(s, k)], 0, count);
  target = s.e ? new_product(job, PLAIN, s.e[k], PLAIN, target) : new_copy(job, target);
  qr_apply(job, LEFT, ADJOINT, qr_factor(job, target), images);
  return trailing(images, count, 0);
}

// The further states, one step earlier, that an input can take into this stair or those before it.
static Stair settle(Job *job, Settling *t, Stair stair) {
  Index k = step_before(t->s, stair.time), first = t->settled[k];
  Matrix unsettled = trailing(t->z[k], 0, first);
  Matrix both = unsettled_part(job, t, k, unsettled, stair.first + stair.count);
  Matrix b = column_range(both, 0, both.cols - unsettled.cols), a = trailing(both, 0, b.cols);
  RankDecision input = decide_rank(job, b, FULL_VECTORS, t->rule.b);
  Matrix turned = new_product(job, ADJOINT, input.svd.u, PLAIN, a);
  RankDecision beyond =
      decide_rank(job, trailing(turned, input.rank, 0), FULL_VECTORS, t->rule.a[k]);
  Index count = unsettled.cols - beyond.rank;
  if (count == 0) return (Stair){0};

  reverse_columns(beyond.svd.v);
  multiply_in_place(job, RIGHT, PLAIN, beyond.svd.v, unsettled);
  t->settled[k] += count;
  t->result.steps = stair.level + 1;
  if (t->s.b) {
    Matrix kernel = column_range(beyond.svd.v, 0, count);
    Matrix gain = least_solution(job, input, new_product(job, PLAIN, turned, PLAIN, kernel));
    gemm(job, 1, PLAIN, gain, ADJOINT, column_range(unsettled, 0, count), 1, t->result.gains[k]);
    Matrix defect = new_product(job, PLAIN, a, PLAIN, kernel);
    gemm(job, -1, PLAIN, b, PLAIN, gain, 1, defect);
    double terms =
        frobenius_norm(job, t->s.a[k]) + frobenius_norm(job, t->s.b[k]) * frobenius_norm(job, gain);
    if (terms > 0)
      t->result.residual = larger(t->result.residual, frobenius_norm(job, defect) / terms);
  }
  return (Stair){k, first, count, stair.level + 1};
}

Deadbeat deadbeat_by_subspaces(Job *job, PeriodicSystem s, RankRule rule) {
  Settling t = {s, rule, NEW(job, Matrix, s.period), NEW(job, Index, s.period), {.exists = true}};
  if (s.b) t.result.gains = new_zero_gains(job, s);
  for (Index k = 0; k < s.period; k++) t.z[k] = new_identity(job, states_at(s, k), system_field(s));
  Stairs stairs = new_stairs(job, s);
  for (Index i = 0; i < stairs.count; i++) {
    Mark start = mark(job);
    append_stair(&stairs, settle(job, &t, stairs.items[i]));
    release(job, start);
    checkpoint(job);
  }
  for (Index k = 0; k < s.period; k++) t.result.exists &= t.settled[k] == states_at(s, k);
  return t.result;
}

// Q_k weighs those states of each stair that feed no further stair. As outputs they leave the
// system without finite zeros, so the cheapest control that keeps them at 0 has only zero
// multipliers.
static Matrix *new_deadbeat_weights(Job *job, PeriodicSystem s, Stairs stairs) {
  Matrix *q = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++) q[k] = new_identity(job, states_at(s, k), system_field(s));
  for (Index from = 0, to = s.period; to < stairs.count; from++) { // both come in the same order
    Stair source = stairs.items[from], fed = stairs.items[to];
    if (fed.time != step_after(s, source.time) || fed.level != source.level + 1) continue;
    to++;
    if (source.level == 0) continue;
    Mark start = mark(job);
    Matrix link = block(s.a[source.time], fed.first, source.first, fed.count, source.count);
    Matrix kernel = trailing(svd(job, link, FULL_VECTORS).v, 0, fed.count);
    gemm_hermitian(job, 1, PLAIN, kernel, ADJOINT, kernel, 0,
                   block(q[source.time], source.first, source.first, source.count, source.count));
    release(job, start);
  }
  return q;
}

// The staircase's B_k is [B̄; 0] with B̄ of full row rank. With w = B̄u as the input, R + BᴴXB is
// nonsingular.
static Matrix *solve_deadbeat_equation(Job *job, PeriodicSystem s, Stairs stairs,
                                       double *residual) {
  PeriodicRiccati problem = {.system = new_system_copy(job, s),
                             .q = new_deadbeat_weights(job, s, stairs),
                             .r = NEW(job, Matrix, s.period)};
  Index *ranks = NEW(job, Index, s.period);
  for (Index i = s.period; i < stairs.count && stairs.items[i].level == 1; i++)
    ranks[step_before(s, stairs.items[i].time)] = stairs.items[i].count;
  for (Index k = 0; k < s.period; k++) {
    problem.system.b[k] = column_range(problem.system.b[k], 0, ranks[k]);
    set_identity(problem.system.b[k]);
    problem.r[k] = new_matrix(job, ranks[k], ranks[k], system_field(s));
  }
  PeriodicRiccatiSolution solution =
      solve_periodic_riccati(job, problem, (PeriodicRiccatiOptions){0});
  *residual = solution.residual;
  for (Index k = 0; k < s.period; k++) {
    RankDecision b = {svd(job, row_range(s.b[k], 0, ranks[k]), THIN_VECTORS), ranks[k]};
    solution.gains[k] =
        least_solution(job, b, new_product(job, ADJOINT, b.svd.u, PLAIN, solution.gains[k]));
  }
  return solution.gains;
}

Deadbeat deadbeat_by_riccati(Job *job, PeriodicSystem s, RankRule rule) {
  Staircase form = reduce_to_staircase(job, s, rule);
  PeriodicSystem rest = trailing_subsystem(job, s, form.reached);
  rest.b = NULL;
  Deadbeat result = deadbeat_by_subspaces(job, rest, rule);
  if (!result.exists) return result;
  result.steps += form.stairs.items[form.stairs.count - 1].level;
  result.gains = solve_deadbeat_equation(job, leading_subsystem(job, s, form.reached), form.stairs,
                                         &result.residual);
  for (Index k = 0; k < s.period; k++)
    result.gains[k] = new_product(job, PLAIN, result.gains[k], ADJOINT,
                                  column_range(form.z[k], 0, form.reached[k]));
  return result;
}
