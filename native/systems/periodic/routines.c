#include "equations/periodic/arguments.h"
#include "equations/periodic/scaling.h"
#include "kernels/gemm.h"
#include "systems/periodic/feedback.h"
#include "systems/periodic/gramians.h"
#include "systems/periodic/leveling.h"
#include "systems/periodic/reachability.h"

// A placed multiplier that is further than this from its pole is worth a warning.
#define NOTABLE_POLE_ERROR 1e-6

static void put_counts(Job *job, Call *call, const Index *counts, Index length) {
  Matrix table = new_uninitialized(job, length, 1, REAL);
  for (Index i = 0; i < length; i++) AT(table, i, 0) = (double)counts[i];
  put_matrix(call, table);
}

static void put_orders(Job *job, Call *call, PeriodicSystem s) {
  Index *orders = NEW(job, Index, s.period);
  for (Index k = 0; k < s.period; k++) orders[k] = states_at(s, k);
  put_counts(job, call, orders, s.period);
}

static void put_system(Job *job, Call *call, PeriodicSystem s) {
  put_sequence(job, call, s.a, s.period);
  put_sequence(job, call, s.e, s.period);
  put_sequence(job, call, s.b, s.period);
  put_sequence(job, call, s.c, s.period);
}

static PeriodicSystem take_controlled_system(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, false);
  require_fit(job, s.b != NULL);
  require_nonsingular_e(job, s);
  return s;
}

// For each time, the level of each reachable state.
static void put_levels(Job *job, Call *call, PeriodicSystem s, const Staircase *form) {
  Matrix *levels = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++) levels[k] = new_matrix(job, form->reached[k], 1, REAL);
  for (const Stair *t = form->stairs.items; t < form->stairs.items + form->stairs.count; t++)
    for (Index i = 0; i < t->count; i++) AT(levels[t->time], t->first + i, 0) = (double)t->level;
  put_matrices(call, levels, s.period);
}

static void run_staircase(Job *job, Call *call) {
  PeriodicSystem s = take_controlled_system(job, call), given = new_system_copy(job, s);
  double tolerance = take_number(call);
  Leveled leveled = new_leveled_system(job, s);
  units_change_staircase(job, s, &leveled, tolerance); // a unitary form must keep its units
  Staircase form = reduce_to_staircase(job, s, new_rank_rule(job, s, tolerance));
  SystemPart reduced = {s, NEW(job, Matrix, s.period), form.z};
  for (Index k = 0; k < s.period; k++) {
    reduced.left[k] = new_op(job, ADJOINT, form.v[k]);
    if (s.c) multiply_in_place(job, RIGHT, PLAIN, form.z[k], s.c[k]);
  }
  put_system(job, call, s);
  put_sequence(job, call, form.z, s.period);
  put_sequence(job, call, form.v, s.period);
  put_levels(job, call, s, &form);
  put_residual(job, call, transformation_residual(job, given, reduced));
}

// Observability is the reachability of the dual system, whose states are the equations.
static void run_reachability(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, true);
  require_fit(job, !s.b != !s.c);
  Reachability r = test_reachability(job, s.b ? s : new_dual_system(job, s), take_number(call));
  Index *dimensions = NEW(job, Index, s.period);
  for (Index k = 0; k < s.period; k++)
    dimensions[k] = r.causal_reached[s.b ? k : (s.period - k) % s.period] +
                    r.noncausal_reached[s.b ? k : s.period - 1 - k];
  put_number(call, r.causal);
  put_number(call, r.noncausal);
  put_number(call, r.controllable);
  put_number(call, r.stabilizable);
  put_counts(job, call, dimensions, s.period);
  put_multipliers(job, call, r.fixed);
}

// The units in which a feedback is designed.
typedef struct {
  PeriodicScaling scaling;
  const double *inputs; // NULL for ones
} Units;

// Balances the system; or replaces it by the leveled one, if only that shows its true staircase.
static Units choose_units(Job *job, PeriodicSystem *s, double tolerance) {
  Leveled leveled = new_leveled_system(job, *s);
  Units balanced = {equilibrate_system(job, *s), NULL};
  if (!units_change_staircase(job, *s, &leveled, tolerance) || !leveled.preferred) return balanced;
  *s = leveled.system;
  return (Units){leveled.scaling, leveled.inputs};
}

static void put_gains(Job *job, Call *call, Units units, Matrix *gains, Index period) {
  for (Index k = 0; k < period; k++) {
    unscale_lines(NULL, gains[k], units.scaling.right[k]);
    if (units.inputs) scale_lines(units.inputs, gains[k], NULL);
  }
  put_sequence(job, call, gains, period);
}

static NO_RETURN void reject_deadbeat(Job *job, PeriodicSystem s, double tolerance) {
  Multipliers fixed = test_reachability(job, s, tolerance).fixed;
  if (spectral_radius(fixed) == 0)
    fail(job, NO_CONVERGENCE,
         "the system is too near to one that cannot be brought to rest; try another rankTolerance");
  fail(job, NO_SOLUTION,
       "there is no deadbeat control: B does not reach the multiplier %s, which is not 0",
       spell_multiplier(fixed.values[0]).text);
}

static void run_deadbeat(Job *job, Call *call) {
  PeriodicSystem s = take_controlled_system(job, call);
  double tolerance = take_number(call);
  Units units = choose_units(job, &s, tolerance);
  RankRule rule = new_rank_rule(job, s, tolerance);
  Deadbeat deadbeat = take_flag(call) ? deadbeat_by_riccati(job, new_system_copy(job, s), rule)
                                      : deadbeat_by_subspaces(job, s, rule);
  if (!deadbeat.exists) reject_deadbeat(job, s, tolerance);
  Multipliers reached = find_multipliers(job, new_closed_loop(job, s, deadbeat.gains));
  if (!(spectral_radius(reached) < 0.5))
    warn(job, "SENSITIVE_POLES",
         "rounding errors alone give the closed loop the multiplier %s in place of 0",
         spell_multiplier(reached.values[0]).text);
  put_gains(job, call, units, deadbeat.gains, s.period);
  put_number(call, (double)deadbeat.steps);
  put_multipliers(job, call, reached);
  put_residual(job, call, deadbeat.residual);
}

static void run_pole_placement(Job *job, Call *call) {
  PeriodicSystem s = take_controlled_system(job, call);
  double tolerance = take_number(call);
  Matrix given = take_matrix(call, ANY, 1);
  require_fit(job, given.rows <= states_at(s, 0));
  Complex *poles = NEW(job, Complex, given.rows), *scratch = NEW(job, Complex, given.rows);
  for (Index i = 0; i < given.rows; i++) poles[i] = scratch[i] = entry(given, i, 0);

  Units units = choose_units(job, &s, tolerance);
  Matrix *gains = place_multipliers(job, new_system_copy(job, s), new_rank_rule(job, s, tolerance),
                                    scratch, given.rows);
  Multipliers reached = find_multipliers(job, new_closed_loop(job, s, gains));
  double error = placement_error(job, reached, poles, given.rows);
  if (error > NOTABLE_POLE_ERROR)
    warn(job, "SENSITIVE_POLES",
         "rounding errors move a multiplier of the closed loop by %.1e from its pole; repeated "
         "poles, few inputs and large gains all add to this",
         error);
  put_gains(job, call, units, gains, s.period);
  put_multipliers(job, call, reached);
  put_number(call, error);
}

static void run_structure(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, true);
  Splitting parts = split_system(job, s, take_number(call));
  put_number(call, parts.regular);
  if (!parts.regular) return;
  Multipliers m = find_multipliers(job, parts.causal.system);
  put_number(call, spectral_radius(m) < 1 - circle_tolerance(s));
  put_number(call, (double)descriptor_index(&parts));
  put_number(call, (double)parts.lookahead);
  put_orders(job, call, parts.causal.system);
  put_orders(job, call, parts.noncausal.system);
  put_multipliers(job, call, m);
  put_scaled_numbers(call, m.values, m.count);
}

static void put_products(Job *job, Call *call, const Matrix *a, const Matrix *b, Index period) {
  Matrix *products = NEW(job, Matrix, period);
  for (Index k = 0; k < period; k++) products[k] = new_product(job, PLAIN, a[k], PLAIN, b[k]);
  put_sequence(job, call, products, period);
}

static void run_splitting(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, true);
  require_fit(job, s.e != NULL);
  Splitting parts = split_regular_system(job, new_system_copy(job, s), take_number(call));
  SystemPart both = new_direct_sum(job, parts.causal, parts.noncausal);
  put_system(job, call, parts.causal.system);
  put_system(job, call, parts.noncausal.system);
  put_sequence(job, call, both.left, s.period);
  put_sequence(job, call, both.right, s.period);
  put_products(job, call, parts.left_completion, parts.causal.left, s.period);
  put_products(job, call, parts.causal.right, parts.right_completion, s.period);
  put_number(call, (double)descriptor_index(&parts));
  put_residual(job, call, transformation_residual(job, s, both));
}

static Splitting take_split_system(Job *job, Call *call) {
  PeriodicSystem s = take_periodic_system(job, call, true);
  require_fit(job, s.b && s.c);
  return split_regular_system(job, s, take_number(call));
}

// The factors, and then the Gramians.
static void put_gramian(Job *job, Call *call, const Matrix *factors, Index period) {
  Matrix *gramians = NEW(job, Matrix, period);
  for (Index k = 0; k < period; k++) {
    gramians[k] = new_uninitialized(job, factors[k].rows, factors[k].rows, field_of(factors[k]));
    gemm_hermitian(job, 1, PLAIN, factors[k], ADJOINT, factors[k], 0, gramians[k]);
  }
  put_sequence(job, call, factors, period);
  put_sequence(job, call, gramians, period);
}

// The observability Gramian of time k is that of the equations of step k − 1.
static void put_gramians(Job *job, Call *call, SystemPart part, GramianFactors factors) {
  Index period = part.system.period;
  Matrix *r = NEW(job, Matrix, period), *l = NEW(job, Matrix, period);
  for (Index k = 0; k < period; k++) {
    r[k] = new_full_rank_factor(job, part.right[k], factors.r[k]);
    l[step_after(part.system, k)] = new_full_rank_factor(job, new_op(job, ADJOINT, part.left[k]),
                                                         new_op(job, ADJOINT, factors.l[k]));
  }
  put_gramian(job, call, r, period);
  put_gramian(job, call, l, period);
}

static void run_gramians(Job *job, Call *call) {
  Splitting parts = take_split_system(job, call);
  GramianFactors causal = causal_factors(job, &parts), noncausal = noncausal_factors(job, &parts);
  put_gramians(job, call, parts.causal, causal);
  put_gramians(job, call, parts.noncausal, noncausal);
  put_residual(job, call, larger(causal.residual, noncausal.residual));
}

static void put_hankel_values(Job *job, Call *call, const Hankel *causal, const Hankel *noncausal) {
  for (int part = 0; part < 2; part++) {
    const Hankel *h = part == 0 ? causal : noncausal;
    PeriodicSystem s = h->part.system;
    warn_of_lost_digits(job, h->largest > 0 ? error_of_underflow(h->largest) : 0);
    put_list(call, s.period);
    for (Index k = 0; k < s.period; k++) put_numbers(call, h->svds[k].values, states_at(s, k));
  }
  put_residual(job, call, larger(causal->factors.residual, noncausal->factors.residual));
}

static void run_hankel_values(Job *job, Call *call) {
  Splitting parts = take_split_system(job, call);
  Hankel causal = find_hankel_values(job, &parts, true, VALUES_ONLY);
  Hankel noncausal = find_hankel_values(job, &parts, false, VALUES_ONLY);
  put_hankel_values(job, call, &causal, &noncausal);
}

static TruncationLimits take_limits(Job *job, Call *call, Index period) {
  TruncationLimits limits = {NULL, 0, 0};
  limits.tolerance = take_number(call);
  limits.error = take_number(call);
  if (take_if_absent(call)) return limits;
  require_fit(job, take_list(call) == period);
  Index *orders = NEW(job, Index, period);
  for (Index k = 0; k < period; k++) orders[k] = take_integer(call, 0, 0x7fffffff);
  limits.orders = orders;
  return limits;
}

static void run_truncation(Job *job, Call *call) {
  Splitting parts = take_split_system(job, call);
  Index period = parts.whole.period;
  TruncationLimits limits = take_limits(job, call, period);
  Hankel causal = find_hankel_values(job, &parts, true, THIN_VECTORS);
  Hankel noncausal = find_hankel_values(job, &parts, false, THIN_VECTORS);
  Truncation t = balanced_truncation_of(job, &causal, &noncausal, limits);
  put_system(job, call, t.balanced.system);
  put_sequence(job, call, t.balanced.left, period);
  put_sequence(job, call, t.balanced.right, period);
  put_counts(job, call, t.causal_orders, period);
  put_counts(job, call, t.noncausal_orders, period);
  put_number(call, t.error_bound);
  put_hankel_values(job, call, &causal, &noncausal);
}

const Routine periodic_system_routines[] = {
    {"periodicStaircase", run_staircase},
    {"periodicReachability", run_reachability},
    {"periodicDeadbeat", run_deadbeat},
    {"periodicPolePlacement", run_pole_placement},
    {"periodicStructure", run_structure},
    {"periodicCausalSplitting", run_splitting},
    {"periodicGramians", run_gramians},
    {"periodicHankelSingularValues", run_hankel_values},
    {"periodicBalancedTruncation", run_truncation},
    {NULL, NULL},
};
