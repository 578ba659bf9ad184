#include "systems/periodic/reachability.h"

#include "systems/periodic/feedback.h"
#include "systems/periodic/leveling.h"

// The unit of an input has no bearing on what it reaches.
static void normalize_inputs(PeriodicSystem s) {
  for (Index j = 0;; j++) {
    double largest = -1;
    for (Index k = 0; k < s.period; k++)
      if (j < s.b[k].cols) largest = larger(largest, largest_entry(column(s.b[k], j)));
    if (largest < 0) return;
    for (Index k = 0; k < s.period; k++)
      if (j < s.b[k].cols) scale_by_power_of_two(-exponent_of(largest), column(s.b[k], j));
  }
}

static bool reaches_all(PeriodicSystem s, const Index *reached) {
  for (Index k = 0; k < s.period; k++)
    if (reached[k] < states_at(s, k)) return false;
  return true;
}

static void test_causal_part(Job *job, const Splitting *parts, double tolerance, Reachability *r) {
  PeriodicSystem s = parts->causal.system;
  RankRule rule = new_rank_rule(job, parts->whole, tolerance);
  r->causal_reached = reduce_to_staircase(job, s, rule).reached;
  r->causal = reaches_all(s, r->causal_reached);
  PeriodicSystem rest = trailing_subsystem(job, s, r->causal_reached);
  rest.b = NULL;
  r->controllable = r->causal || deadbeat_by_subspaces(job, rest, rule).exists;
  r->fixed = find_multipliers(job, rest);
  double margin = 16 * circle_tolerance(s);
  r->stabilizable = r->controllable || spectral_radius(r->fixed) < 1 - margin;

  if (!r->stabilizable) return;

  // Over many stairs, rounding errors can grow until they seem to reach any state.
  Multipliers missed = unreachable_multipliers(job, leading_subsystem(job, s, r->causal_reached),
                                               rule, 1 - margin, INFINITY);
  if (missed.count == 0) return;
  r->causal = r->controllable = r->stabilizable = false;
  Multipliers all = {NEW(job, Scaled, missed.count + r->fixed.count),
                     missed.count + r->fixed.count};
  for (Index i = 0; i < all.count; i++)
    all.values[i] = i < missed.count ? missed.values[i] : r->fixed.values[i - missed.count];
  r->fixed = all;
  warn(job, "RANK_UNCERTAIN",
       "the staircase misses that the multiplier %s is out of reach, so its dimensions are too "
       "large",
       spell_multiplier(missed.values[0]).text);
}

static void test_noncausal_part(Job *job, const Splitting *parts, double tolerance,
                                Reachability *r) {
  Index period = parts->whole.period;
  r->noncausal_reached = NEW(job, Index, period);
  r->noncausal = true;
  if (parts->lookahead == 0) return;
  PeriodicSystem s = reversed_system(job, parts->noncausal.system);
  RankRule rule = new_rank_rule(job, reversed_system(job, parts->whole), tolerance);
  rule.b *= parts->growth;
  const Index *reached = reduce_to_staircase(job, s, rule).reached;
  r->noncausal = reaches_all(s, reached);
  for (Index k = 0; k < period; k++) r->noncausal_reached[k] = reached[(period - k) % period];
}

// The test in one choice of units.
typedef struct {
  PeriodicSystem system;
  double tolerance;
  Reachability result;
  Index reached; // over all times
} Opinion;

static void form_opinion(Job *job, void *context) {
  Opinion *o = context;
  normalize_inputs(o->system);
  Splitting parts = split_regular_system(job, o->system, o->tolerance);
  test_noncausal_part(job, &parts, o->tolerance, &o->result);
  test_causal_part(job, &parts, o->tolerance, &o->result);
  for (Index k = 0; k < o->system.period; k++)
    o->reached += o->result.causal_reached[k] + o->result.noncausal_reached[k];
}

Reachability test_reachability(Job *job, PeriodicSystem s, double tolerance) {
  Leveled leveled = new_leveled_system(job, s);
  Opinion first = {.system = leveled.preferred ? leveled.system : s, .tolerance = tolerance};
  Opinion second = {.system = leveled.system, .tolerance = tolerance};
  form_opinion(job, &first);
  if (!leveled.differs || (first.result.causal && first.result.noncausal)) return first.result;

  // States that seem out of reach may not be so in the other units.
  if (leveled.preferred) second.system = s;
  int warning_count = job->warning_count;
  bool reaches_more = attempt(job, form_opinion, &second) == OK && second.reached > first.reached;
  job->warning_count = warning_count;
  if (reaches_more) warn_that_units_decide(job);
  return first.result;
}
