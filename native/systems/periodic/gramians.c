#include "systems/periodic/gramians.h"

#include <stdlib.h>

#include "dense/joined.h"
#include "dense/lu.h"
#include "dense/qr.h"
#include "dense/scaling.h"
#include "equations/periodic/lyapunov.h"
#include "kernels/gemm.h"

// Relative to the largest Hankel singular value, what a minimal realization takes as zero.
#define NEGLIGIBLE_VALUE 1e-12

// The factors for a system in which `steps` factors E_k⁻¹A_k in a row give 0. Its Gramian is a
// finite sum, which the recursion from zero has completed after so many steps.
static Matrix *finite_sum_factor(Job *job, PeriodicSystem s, Index steps) {
  Matrix *u = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++)
    u[k] = new_matrix(job, states_at(s, k), states_at(s, k), system_field(s));
  for (Index step = 0; steps > 0 && step < steps + s.period - 1; step++) {
    Index k = step % s.period;
    Mark start = mark(job);
    Matrix w = new_beside(job, new_product(job, PLAIN, s.a[k], PLAIN, u[k]), s.b[k]);
    lu_solve(job, LEFT, PLAIN, lu_factor(job, new_copy(job, s.e[k])), w);
    compress_factor(job, w, u[step_after(s, k)]);
    release(job, start);
    checkpoint(job);
  }
  return u;
}

GramianFactors causal_factors(Job *job, const Splitting *parts) {
  PeriodicSystem s = parts->causal.system, dual = new_dual_system(job, s);
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.4);
  Matrix *r = periodic_lyapunov_factor(job, s);
  enter_stage(job, whole, 0.4, 0.8);
  Matrix *l = periodic_lyapunov_factor(job, dual);
  job->stage = whole;
  return (GramianFactors){
      r, new_dual_sequence(job, l, s.period, BY_STEP),
      larger(periodic_factor_residual(job, s, r), periodic_factor_residual(job, dual, l))};
}

GramianFactors noncausal_factors(Job *job, const Splitting *parts) {
  PeriodicSystem s = reversed_system(job, parts->noncausal.system), dual = new_dual_system(job, s);
  Matrix *r = finite_sum_factor(job, s, parts->lookahead);
  Matrix *l = finite_sum_factor(job, dual, parts->lookahead);
  GramianFactors factors = {
      reversed_sequence(job, r, s.period, BY_TIME), NEW(job, Matrix, s.period),
      larger(periodic_factor_residual(job, s, r), periodic_factor_residual(job, dual, l))};
  for (Index k = 0; k < s.period; k++) factors.l[k] = new_op(job, TRANSPOSED, l[k]);
  return factors;
}

// WᴴΠ = QR gives WWᴴ = (ΠRᴴ)(ΠRᴴ)ᴴ.
Matrix new_full_rank_factor(Job *job, Matrix t, Matrix w) {
  Qr qr = qr_factor_pivoted(job, new_op(job, ADJOINT, w), w.rows);
  Index rank = qr_rank(qr, (double)w.rows * EPSILON * frobenius_norm(job, w));
  Matrix factor = new_matrix(job, w.rows, rank, field_of(w));
  for (Index j = 0; j < rank; j++)
    for (Index i = j; i < w.rows; i++)
      set_entry(factor, qr.order[i], j, c_conj(entry(qr.factors, j, i)));
  return new_product(job, PLAIN, t, PLAIN, factor);
}

// The step whose equations determine the states at time k.
static Index paired_step(const Hankel *h, Index k) {
  return h->causal ? step_before(h->part.system, k) : k;
}

Hankel find_hankel_values(Job *job, const Splitting *parts, bool causal, SvdVectors vectors) {
  Hankel h = {.causal = causal, .part = causal ? parts->causal : parts->noncausal};
  PeriodicSystem s = h.part.system;
  const Matrix *pairing = causal ? s.e : s.a;
  h.factors = causal ? causal_factors(job, parts) : noncausal_factors(job, parts);
  h.svds = NEW(job, Svd, s.period);
  for (Index k = 0; k < s.period; k++) {
    Index step = paired_step(&h, k);
    Matrix l = h.factors.l[step], r = h.factors.r[k];
    if (pairing) r = new_product(job, PLAIN, pairing[step], PLAIN, r);
    h.svds[k] = svd(job, new_product(job, PLAIN, l, PLAIN, r), vectors);
    if (r.cols > 0) h.largest = larger(h.largest, h.svds[k].values[0]);
    h.noise = larger(h.noise, 4 * EPSILON * frobenius_norm(job, l) * frobenius_norm(job, r));
    checkpoint(job);
  }
  return h;
}

static Matrix project(Job *job, Matrix left, Matrix a, Matrix right) {
  return new_product(job, PLAIN, left, PLAIN, new_product(job, PLAIN, a, PLAIN, right));
}

// The balanced part with the orders[k] largest values at time k. With the SVD UΣVᴴ, its left matrix
// is Σ^(−½)UᴴL and its right one RVΣ^(−½).
static SystemPart truncate_balanced(Job *job, const Hankel *h, const Index *orders) {
  PeriodicSystem s = h->part.system;
  Matrix *left = NEW(job, Matrix, s.period), *right = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++) {
    Svd d = h->svds[k];
    Index step = paired_step(h, k), order = orders[k];
    double *weights = NEW(job, double, order);
    for (Index i = 0; i < order; i++) weights[i] = 1 / sqrt(d.values[i]);
    left[step] = new_product(job, ADJOINT, column_range(d.u, 0, order), PLAIN, h->factors.l[step]);
    right[k] = new_product(job, PLAIN, h->factors.r[k], PLAIN, column_range(d.v, 0, order));
    scale_lines(weights, left[step], NULL);
    scale_lines(NULL, right[k], weights);
  }

  SystemPart kept = new_system_part(job, s);
  for (Index k = 0; k < s.period; k++) {
    Matrix identity = new_identity(job, left[k].rows, system_field(s));
    kept.system.a[k] = h->causal ? project(job, left[k], s.a[k], right[k]) : identity;
    if (s.e)
      kept.system.e[k] =
          h->causal ? identity : project(job, left[k], s.e[k], right[step_after(s, k)]);
    kept.system.b[k] = new_product(job, PLAIN, left[k], PLAIN, s.b[k]);
    kept.system.c[k] = new_product(job, PLAIN, s.c[k], PLAIN, right[k]);
    kept.left[k] = new_product(job, PLAIN, left[k], PLAIN, h->part.left[k]);
    kept.right[k] = new_product(job, PLAIN, h->part.right[k], PLAIN, right[k]);
    checkpoint(job);
  }
  return kept;
}

static int ascending(const void *a, const void *b) {
  double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

// The largest value that can be dropped, with all that do not exceed it, within the error bound.
static double affordable_value(Job *job, const Hankel *h, double error) {
  PeriodicSystem s = h->part.system;
  Mark start = mark(job);
  double *values = NEW(job, double, s.period *most_states(s)), spent = 0, affordable = 0;
  Index count = 0;
  for (Index k = 0; k < s.period; k++)
    for (Index i = 0; i < states_at(s, k); i++) values[count++] = h->svds[k].values[i];
  qsort(values, (size_t)count, sizeof *values, ascending);
  for (Index i = 0; i < count && spent + 2 * values[i] <= error; i++) {
    spent += 2 * values[i];
    if (i + 1 == count || values[i + 1] > values[i]) affordable = values[i];
  }
  release(job, start);
  return affordable;
}

// How many values at each time exceed the threshold, within the limits. Adds to the error bound.
static Index *choose_orders(Job *job, const Hankel *h, double threshold, const Index *limits,
                            double *error_bound) {
  PeriodicSystem s = h->part.system;
  Index *orders = NEW(job, Index, s.period);
  for (Index k = 0; k < s.period; k++)
    for (Index i = 0; i < states_at(s, k); i++) {
      if (h->svds[k].values[i] > threshold && (!limits || i < limits[k]))
        orders[k]++;
      else
        *error_bound += 2 * h->svds[k].values[i];
    }
  return orders;
}

Truncation balanced_truncation_of(Job *job, const Hankel *causal, const Hankel *noncausal,
                                  TruncationLimits limits) {
  double zero =
      smaller(limits.tolerance, NEGLIGIBLE_VALUE) * larger(causal->largest, noncausal->largest);
  double threshold = larger(larger(zero, causal->noise), limits.tolerance * causal->largest);
  if (limits.error > 0) threshold = larger(threshold, affordable_value(job, causal, limits.error));
  Truncation t = {.error_bound = 0};
  t.causal_orders = choose_orders(job, causal, threshold, limits.orders, &t.error_bound);
  t.noncausal_orders =
      choose_orders(job, noncausal, larger(zero, noncausal->noise), NULL, &t.error_bound);
  t.balanced = new_direct_sum(job, truncate_balanced(job, causal, t.causal_orders),
                              truncate_balanced(job, noncausal, t.noncausal_orders));
  return t;
}
