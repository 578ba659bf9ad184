// Which pole goes where.
#include "systems/periodic/feedback.h"

#include "kernels/gemm.h"
#include "systems/periodic/assignment.h"

#define SAME_AS_FIXED 1e-6 // a pole and a multiplier that cannot be moved
#define SAME_AS_CONJUGATE 1e-10

// Those still to be placed.
typedef struct {
  Complex *values;
  Index count;
} Poles;

typedef enum { ANY_POLE, REAL_POLE, NONREAL_POLE } PoleKind;

static double distance(Complex pole, Complex multiplier) {
  return c_abs(c_sub(pole, multiplier)) / larger(1, c_abs(pole));
}

// The index of the nearest pole of a kind, or −1 if there is none.
static Index nearest_pole(Poles poles, PoleKind kind, Complex z) {
  Index best = -1;
  for (Index i = 0; i < poles.count; i++) {
    if (kind != ANY_POLE && (poles.values[i].im == 0) != (kind == REAL_POLE)) continue;
    if (best < 0 || c_abs(c_sub(poles.values[i], z)) < c_abs(c_sub(poles.values[best], z)))
      best = i;
  }
  return best;
}

static Complex remove_pole(Poles *poles, Index i) {
  Complex pole = poles->values[i];
  poles->values[i] = poles->values[--poles->count];
  return pole;
}

// Leaves as many poles as can be assigned: each of the others must be a fixed multiplier, or one of
// the zeros that make up the total.
static void remove_fixed_poles(Job *job, Poles *poles, Multipliers fixed, Index movable,
                               Index total) {
  if (poles->count < movable)
    fail(job, INVALID_INPUT,
         "poles has %td items, but the feedback sets %td multipliers; give one for each",
         poles->count, movable);
  const Scaled zero = {c_real(0), 0}, *unmatched = NULL;
  for (Index j = 0; poles->count > movable && j < total - movable; j++) {
    const Scaled *multiplier = j < fixed.count ? fixed.values + j : &zero;
    Complex value = scaled_value(*multiplier);
    Index i = nearest_pole(*poles, ANY_POLE, value);
    if (distance(poles->values[i], value) <= SAME_AS_FIXED)
      remove_pole(poles, i);
    else if (!unmatched)
      unmatched = multiplier;
  }
  if (poles->count > movable)
    fail(
        job, NO_SOLUTION,
        "the multiplier %s cannot be moved, as B does not reach it; include it among the poles, or "
        "give only the %td that can be set",
        spell_multiplier(unmatched ? *unmatched : zero).text, movable);
}

// Keeps one pole of each conjugate pair.
static void merge_conjugates(Job *job, Poles *poles) {
  for (Index i = 0; i < poles->count; i++) {
    Complex *pole = poles->values + i;
    if (fabs(pole->im) <= SAME_AS_CONJUGATE * fabs(pole->re)) pole->im = 0;
    if (pole->im == 0) continue;
    Poles later = {pole + 1, poles->count - i - 1};
    Index j = nearest_pole(later, NONREAL_POLE, c_conj(*pole));
    if (j < 0 || c_abs(c_sub(later.values[j], c_conj(*pole))) > SAME_AS_CONJUGATE * c_abs(*pole))
      fail(job, INVALID_INPUT, "poles has %s without its conjugate; a real system needs both",
           spell_eigenvalue(*pole, 0).text);
    remove_pole(poles, i + 1 + j);
    pole->im = fabs(pole->im);
  }
}

// The order of the block that ends just before index `end`.
static Index order_before(const PeriodicProduct *p, Index end) {
  return end >= 2 && block_order(p, end - 2) == 2 ? 2 : 1;
}

// Gives the last block the nearest pole of its kind, or of the other kind if none is left. Returns
// how many multipliers it has set.
static Index assign_next(Job *job, Assignment *a, Poles *poles) {
  PeriodicProduct *core = &a->form.core;
  Index n = core->order;
  schur_form_eigenvalues(core, a->form.multipliers);
  Complex present = scaled_value(a->form.multipliers[n - 1]);
  if (is_complex(core->factors[0])) {
    assign_last(job, a, scaled_of(remove_pole(poles, nearest_pole(*poles, ANY_POLE, present)), 0));
    return 1;
  }
  Index real = nearest_pole(*poles, REAL_POLE, present);
  Index pair = nearest_pole(*poles, NONREAL_POLE, complex_of(present.re, fabs(present.im)));
  bool ends_in_pair = order_before(core, n) == 2;
  if (pair >= 0 && (ends_in_pair || real < 0)) {
    if (!ends_in_pair && order_before(core, n - 1) == 2) exchange_blocks(job, a, n - 3, 2, 1);
    assign_last_pair(job, a, remove_pole(poles, pair));
    return 2;
  }
  if (ends_in_pair) split_last_pair(job, a);
  assign_last(job, a, scaled_of(remove_pole(poles, real), 0));
  return 1;
}

// Moves the last `count` multipliers up behind the first `placed`, out of reach of later feedback.
static void put_away(Job *job, Assignment *a, Index placed, Index count) {
  PeriodicProduct *core = &a->form.core;
  for (Index lower; count > 0; count -= lower, placed += lower) {
    lower = block_order(core, core->order - count);
    for (Index i = core->order - count, upper; i > placed; i -= upper) {
      upper = order_before(core, i);
      exchange_blocks(job, a, i - upper, upper, lower);
      checkpoint(job);
    }
  }
}

Matrix *place_multipliers(Job *job, PeriodicSystem s, RankRule rule, Complex *poles, Index count) {
  Staircase stairs = reduce_to_staircase(job, s, rule);
  PeriodicSystem reachable = leading_subsystem(job, s, stairs.reached);
  Multipliers fixed = find_multipliers(job, trailing_subsystem(job, s, stairs.reached));
  Index movable = states_at(reachable, narrowest_time(reachable));
  Poles left = {poles, count};
  remove_fixed_poles(job, &left, fixed, movable, states_at(s, 0));
  if (system_field(s) == REAL) merge_conjugates(job, &left);
  if (spectral_radius(fixed) >= 1 - circle_tolerance(s))
    warn(job, "NOT_STABILIZABLE",
         "B does not reach the multiplier %s, which stays in the closed loop",
         spell_multiplier(fixed.values[0]).text);

  Assignment a = {core_schur(job, reachable, SCHUR_FORM), reachable.b,
                  new_zero_gains(job, reachable)};
  for (Index placed = 0, added; placed < movable; placed += added) {
    added = assign_next(job, &a, &left);
    put_away(job, &a, placed, added);
    report_progress(job, (double)placed / (double)movable);
  }
  for (Index k = 0; k < s.period; k++)
    a.gains[k] = new_product(job, PLAIN, a.gains[k], ADJOINT,
                             column_range(stairs.z[k], 0, stairs.reached[k]));
  return a.gains;
}

double placement_error(Job *job, Multipliers m, const Complex *poles, Index count) {
  Mark start = mark(job);
  Poles left = {NEW(job, Complex, m.count), m.count};
  for (Index i = 0; i < m.count; i++) left.values[i] = scaled_value(m.values[i]);
  double worst = 0;
  for (Index i = 0; i < min_index(count, m.count); i++)
    worst = larger(worst,
                   distance(poles[i], remove_pole(&left, nearest_pole(left, ANY_POLE, poles[i]))));
  release(job, start);
  return worst;
}
