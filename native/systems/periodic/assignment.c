// One step could move a multiplier anywhere, but over a long period it would have to cancel dozens
// of digits. So the change of modulus is shared among all steps, one multiplier at a time, and a
// single step only turns a pair whose modulus is about right.
#include "systems/periodic/assignment.h"

#include "kernels/gemm.h"
#include "kernels/triangular.h"
#include "periodic/reorder.h"

#define ABOUT_RIGHT 4      // log₂ of a ratio of moduli
#define FREE_EXCURSION 4   // likewise
#define TINY_ENTRY 0x1p-20 // relative to its factor: it has too few correct digits to be built on

static NO_RETURN void reject_unreachable(Job *job, Scaled multiplier) {
  fail(job, NO_SOLUTION, "the multiplier %s cannot be moved, as B barely reaches it",
       spell_multiplier(multiplier).text);
}

// The last rows of V_kᴴB_k.
static Matrix new_input_rows(Job *job, const Assignment *a, Index k, Index count) {
  Matrix v = equation_basis(&a->form, k);
  return new_product(job, ADJOINT, trailing(v, 0, v.cols - count), PLAIN, a->b[k]);
}

// Adds u_k = −G·(the last states) to the feedback.
static void feed_back(Job *job, Assignment *a, Index k, Matrix g) {
  Index first = a->form.core.order - g.cols;
  Mark start = mark(job);
  gemm(job, 1, PLAIN, g, ADJOINT, trailing(state_basis(&a->form, k), 0, first), 1, a->gains[k]);
  gemm(job, -1, ADJOINT, equation_basis(&a->form, k), PLAIN,
       new_product(job, PLAIN, a->b[k], PLAIN, g), 1, trailing(core_a(&a->form, k), 0, first));
  release(job, start);
}

void exchange_blocks(Job *job, Assignment *a, Index first, Index upper, Index lower) {
  if (!swap_blocks(job, &a->form.core, first, upper, lower))
    fail(job, NO_CONVERGENCE,
         "a pole could not be moved past a multiplier that lies too near it; move the pole a "
         "little");
}

// The last diagonal entries at one step.
typedef struct {
  Complex t, s;  // t is the entry of T_k as it is to become
  double effect; // of a unit input on t/s
  double log_effect, log_entry;
} Scalar;

static Scaled scalar_multiplier(const Scalar *steps, Index period) {
  Scaled product = scaled_of(c_real(1), 0);
  for (Index k = 0; k < period; k++)
    product = scaled_mul(product, scaled_div(scaled_of(steps[k].t, 0), scaled_of(steps[k].s, 0)));
  return product;
}

// Raises the tiny entries, as far as a moderate gain can.
static void lift_tiny_entries(Job *job, const Assignment *a, Scalar *steps, double strongest) {
  for (Index k = 0; k < core_period(&a->form); k++) {
    double size = frobenius_norm(job, core_a(&a->form, k));
    double reached = (size > 0 ? size : c_abs(steps[k].s)) * steps[k].effect / strongest;
    if (c_abs(steps[k].t) < TINY_ENTRY * reached) steps[k].t = c_real(reached / 2);
  }
}

// In binary logarithms: by how much the entry of a step must move to reach the level.
static double shortfall(const Scalar *step, double sense, double level) {
  return larger(0, level + step->log_effect - sense * step->log_entry);
}

// Changes the modulus to 2^target by filling up: the smallest entries rise to a common multiple of
// their effects, so that their gains are alike, or the largest sink to one of the reciprocals.
static void share_change(Scalar *steps, Index period, double target) {
  double change = target - scaled_log2(scalar_multiplier(steps, period));
  double sense = copysign(1, change), low = INFINITY;
  for (Scalar *step = steps; step < steps + period; step++) {
    step->log_entry = log2(c_abs(step->t) / c_abs(step->s));
    low = smaller(low, sense * step->log_entry - step->log_effect);
  }
  double high = low + fabs(change);
  for (int halving = 0; halving < 48; halving++) {
    double level = (low + high) / 2, total = 0;
    for (Index k = 0; k < period; k++) total += shortfall(steps + k, sense, level);
    *(total < fabs(change) ? &low : &high) = level;
  }
  for (Scalar *step = steps; step < steps + period; step++)
    step->t = c_scale(exp2(sense * shortfall(step, sense, low)), step->t);
}

// The partial products of the entries wander like a random walk, and over a long period their
// excursions make the multipliers sensitive. This steers them back towards steady growth.
static void level_out(Scalar *steps, Index period, double strongest) {
  double mean = scaled_log2(scalar_multiplier(steps, period)) / (double)period, excursion = 0;
  for (Scalar *step = steps; step < steps + period; step++) {
    excursion += log2(c_abs(step->t) / c_abs(step->s)) - mean;
    double excess = larger(0, fabs(excursion) - FREE_EXCURSION);
    double change = -copysign(smaller(excess, 4 * step->effect / strongest), excursion);
    step->t = c_scale(exp2(change), step->t);
    excursion += change;
  }
}

// Gives the multiplier, which is not zero, the modulus 2^target.
static void move_modulus(Scalar *steps, Index period, double strongest, double target) {
  share_change(steps, period, target);
  if (period <= 2 * FREE_EXCURSION) return;
  level_out(steps, period, strongest);
  share_change(steps, period, target);
}

// The step at which it costs least to change the entry by its own size.
static Scalar *cheapest_step(Scalar *steps, Index period) {
  Scalar *best = NULL;
  double least = INFINITY;
  for (Scalar *step = steps; step < steps + period; step++) {
    if (step->effect == 0) continue;
    double cost = c_abs(step->t) / c_abs(step->s) / step->effect;
    if (!best || cost < least) best = step;
    least = smaller(least, cost);
  }
  return best;
}

static void plan_entries(Job *job, const Assignment *a, Scalar *steps, Scaled pole) {
  Index period = core_period(&a->form);
  Scaled multiplier = scalar_multiplier(steps, period);
  double strongest = 0;
  for (Index k = 0; k < period; k++) strongest = larger(strongest, steps[k].effect);
  if (scaled_is_zero(scaled_sub(pole, multiplier))) return;
  if (strongest == 0) reject_unreachable(job, multiplier);

  // A zero entry is zero only up to rounding, which the other entries must not magnify.
  if (scaled_is_zero(pole)) {
    move_modulus(steps, period, strongest, smaller(0, scaled_log2(multiplier)));
    cheapest_step(steps, period)->t = c_real(0);
    return;
  }
  lift_tiny_entries(job, a, steps, strongest);
  multiplier = scalar_multiplier(steps, period);
  if (scaled_is_zero(multiplier)) reject_unreachable(job, multiplier);
  move_modulus(steps, period, strongest, scaled_log2(pole));
  Scalar *last = cheapest_step(steps, period);
  last->t = c_mul(last->t, scaled_value(scaled_div(pole, scalar_multiplier(steps, period))));
}

void assign_last(Job *job, Assignment *a, Scaled pole) {
  Index period = core_period(&a->form), i = a->form.core.order - 1;
  Mark start = mark(job);
  Scalar *steps = NEW(job, Scalar, period);
  Matrix *inputs = NEW(job, Matrix, period);
  for (Index k = 0; k < period; k++) {
    inputs[k] = new_input_rows(job, a, k, 1);
    steps[k].t = entry(core_a(&a->form, k), i, i);
    steps[k].s = core_e_entry(&a->form, k, i, i);
    steps[k].effect = frobenius_norm(job, inputs[k]) / c_abs(steps[k].s);
    steps[k].log_effect = log2(steps[k].effect);
  }
  plan_entries(job, a, steps, pole);
  for (Index k = 0; k < period; k++) {
    Complex change = c_sub(entry(core_a(&a->form, k), i, i), steps[k].t);
    if (c_is_zero(change)) continue;
    double norm = frobenius_norm(job, inputs[k]);
    Matrix g = new_op(job, ADJOINT, inputs[k]);
    scale_matrix(1 / norm, g);
    scale_by_complex(c_scale(1 / norm, change), g);
    feed_back(job, a, k, g);
    set_entry(core_a(&a->form, k), i, i, steps[k].t);
  }
  release(job, start);
}

// The rest works on real 2×2 blocks.

// [a b; c d] · 2^exponent.
typedef struct {
  double a, b, c, d;
  int exponent;
} Two;

static Two normalized(Two m) {
  int shift = exponent_of(larger(larger(fabs(m.a), fabs(m.b)), larger(fabs(m.c), fabs(m.d))));
  return (Two){ldexp(m.a, -shift), ldexp(m.b, -shift), ldexp(m.c, -shift), ldexp(m.d, -shift),
               m.exponent + shift};
}

static Two times(Two x, Two y) {
  return normalized((Two){x.a * y.a + x.b * y.c, x.a * y.b + x.b * y.d, x.c * y.a + x.d * y.c,
                          x.c * y.b + x.d * y.d, x.exponent + y.exponent});
}

static Scaled determinant(Two m) {
  return scaled_of(c_real(m.a * m.d - m.b * m.c), 2 * m.exponent);
}

// The last two equations of one step, solved for the later states: x₊ = block · x + input · u.
typedef struct {
  Two block;
  Matrix input;
} PairStep;

static PairStep new_pair_step(Job *job, const Assignment *a, Index k) {
  Index first = a->form.core.order - 2;
  Matrix m = new_copy(job, trailing(core_a(&a->form, k), first, first)), e = core_e(&a->form, k);
  Matrix input = new_input_rows(job, a, k, 2);
  if (is_present(e)) {
    solve_triangular(job, LEFT, UPPER, PLAIN, trailing(e, first, first), m);
    solve_triangular(job, LEFT, UPPER, PLAIN, trailing(e, first, first), input);
  }
  return (PairStep){normalized((Two){AT(m, 0, 0), AT(m, 0, 1), AT(m, 1, 0), AT(m, 1, 1), 0}),
                    input};
}

// The feedback u = −inputᵀ · direction · fᵀx at one step. It changes the block by −b fᵀ.
typedef struct {
  Index step;
  double direction[2], b[2], f[2];
  double gain;
} RankOne;

// Two inputs leave at most two directions that are of no use.
static const double directions[][2] = {{1, 0}, {0, 1}, {1, 1}, {1, -1}};

// With f = 0; `gain` is that of a unit f.
static RankOne aim(const PairStep *steps, Index k, const double *direction) {
  Matrix input = steps[k].input;
  double size = larger(largest_entry(input), DBL_MIN);
  RankOne change = {k, {direction[0] / size, direction[1] / size}, {0, 0}, {0, 0}, 0};
  for (Index j = 0; j < input.cols; j++) {
    double u = change.direction[0] * AT(input, 0, j) + change.direction[1] * AT(input, 1, j);
    for (int i = 0; i < 2; i++) change.b[i] += AT(input, i, j) * u;
    change.gain = hypot(change.gain, u);
  }
  return change;
}

typedef struct {
  Scaled trace, determinant;
} Invariants;

// With Φ the product of the other blocks, the trace of Φ(M − bfᵀ) and det(M − bfᵀ) = det M −
// fᵀadj(M)b are both linear in f. `shrinkage` is the wanted determinant of the product over its
// present one.
static RankOne solve_rank_one(RankOne change, Two m, Two phi, Scaled trace, double shrinkage) {
  const double *b = change.b;
  double p[] = {phi.a * b[0] + phi.b * b[1], phi.c * b[0] + phi.d * b[1]};
  double q[] = {m.d * b[0] - m.b * b[1], m.a * b[1] - m.c * b[0]};
  double trace_gap = phi.a * m.a + phi.b * m.c + phi.c * m.b + phi.d * m.d -
                     scaled_in_units(trace, phi.exponent + m.exponent).re;
  double determinant_gap = (m.a * m.d - m.b * m.c) * (1 - shrinkage);
  double size = larger(fabs(b[0]), fabs(b[1])), pivot = p[0] * (q[1] / size) - p[1] * (q[0] / size);
  change.f[0] = ldexp((trace_gap * q[1] - determinant_gap * p[1]) / size / pivot, m.exponent);
  change.f[1] = ldexp((determinant_gap * p[0] - trace_gap * q[0]) / size / pivot, m.exponent);
  change.gain *= hypot(change.f[0], change.f[1]);
  return change;
}

// The least feedback at a single step that gives the product these invariants.
static RankOne cheapest_rank_one(Job *job, const PairStep *steps, Index period, Invariants wanted) {
  Two *later = NEW(job, Two, period), product = {1, 0, 0, 1, 0}, earlier = product;
  Scaled shrinkage = wanted.determinant;
  for (Index k = period - 1; k >= 0; k--) {
    later[k] = product;
    product = times(product, steps[k].block);
    shrinkage = scaled_div(shrinkage, determinant(steps[k].block));
  }
  RankOne best = {.gain = INFINITY};
  for (Index k = 0; k < period; k++) {
    Two others = times(earlier, later[k]);
    for (int i = 0; i < 4; i++) {
      RankOne change = solve_rank_one(aim(steps, k, directions[i]), steps[k].block, others,
                                      wanted.trace, scaled_value(shrinkage).re);
      if (change.gain < best.gain) best = change;
    }
    earlier = times(steps[k].block, earlier);
  }
  return best;
}

// If every input is an eigenvector at its step, no single step will do. This nilpotent change of a
// block's own size, at the step with the strongest input, couples the two states.
static RankOne stirring(const PairStep *steps, Index period) {
  RankOne best = {.gain = INFINITY};
  for (Index k = 0; k < period; k++)
    for (int i = 0; i < 2; i++) {
      RankOne change = aim(steps, k, directions[i]);
      double norm = hypot(change.b[0], change.b[1]);
      double length = ldexp(0.37, steps[k].block.exponent) / norm;
      change.f[0] = -length * (change.b[1] / norm);
      change.f[1] = length * (change.b[0] / norm);
      change.gain *= length;
      if (change.gain < best.gain) best = change;
    }
  return best;
}

static Two changed(Two m, RankOne change) {
  double f[] = {ldexp(change.f[0], -m.exponent), ldexp(change.f[1], -m.exponent)};
  return normalized((Two){m.a - change.b[0] * f[0], m.b - change.b[0] * f[1],
                          m.c - change.b[1] * f[0], m.d - change.b[1] * f[1], m.exponent});
}

static void apply_rank_one(Job *job, Assignment *a, const PairStep *steps, RankOne change) {
  Matrix u = new_product(job, ADJOINT, steps[change.step].input, PLAIN,
                         matrix_over(change.direction, 2, 1, REAL));
  feed_back(job, a, change.step,
            new_product(job, PLAIN, u, PLAIN, matrix_over(change.f, 1, 2, REAL)));
}

static void restore_schur_form(Job *job, CoreSchur *f) {
  Index first = f->core.order - 2;
  PeriodicProduct window = new_window(job, &f->core, first, 2);
  periodic_schur(job, &window, SCHUR_FORM, f->multipliers + first);
  merge_window(job, &f->core, first, &window);
}

static void turn_pair(Job *job, Assignment *a, Invariants wanted) {
  Index period = core_period(&a->form);
  Mark start = mark(job);
  PairStep *steps = NEW(job, PairStep, period);
  for (Index k = 0; k < period; k++) steps[k] = new_pair_step(job, a, k);
  RankOne change = cheapest_rank_one(job, steps, period, wanted), stir = stirring(steps, period);
  if (change.gain > 8 * stir.gain) {
    steps[stir.step].block = changed(steps[stir.step].block, stir);
    RankOne after = cheapest_rank_one(job, steps, period, wanted);
    if (2 * (stir.gain + after.gain) < change.gain) {
      apply_rank_one(job, a, steps, stir);
      change = after;
    }
  }
  if (isinf(change.gain)) reject_unreachable(job, a->form.multipliers[a->form.core.order - 1]);
  apply_rank_one(job, a, steps, change);
  restore_schur_form(job, &a->form);
  release(job, start);
}

static Scaled modulus_of(Scaled x) { return scaled_of(c_real(c_abs(x.mantissa)), x.exponent); }

// The multipliers of the last two states, which the form has afterwards too.
static const Scaled *last_pair(Assignment *a) {
  schur_form_eigenvalues(&a->form.core, a->form.multipliers);
  return a->form.multipliers + a->form.core.order - 2;
}

static bool ends_in_pair(const Assignment *a) {
  return block_order(&a->form.core, a->form.core.order - 2) == 2;
}

void split_last_pair(Job *job, Assignment *a) {
  Mark start = mark(job);
  restore_schur_form(job, &a->form); // rounding may have split it already
  release(job, start);
  if (!ends_in_pair(a)) return;
  Scaled modulus = modulus_of(last_pair(a)[0]);
  turn_pair(job, a, (Invariants){{c_real(0), 0}, scaled_neg(scaled_mul(modulus, modulus))});
  if (ends_in_pair(a)) reject_unreachable(job, last_pair(a)[0]);
}

void assign_last_pair(Job *job, Assignment *a, Complex pole) {
  Scaled modulus = modulus_of(scaled_of(pole, 0));
  const Scaled *present = last_pair(a);
  if (fabs(scaled_log2(present[0]) - scaled_log2(modulus)) > ABOUT_RIGHT ||
      fabs(scaled_log2(present[1]) - scaled_log2(modulus)) > ABOUT_RIGHT) {
    if (ends_in_pair(a)) split_last_pair(job, a);
    assign_last(job, a, modulus);
    exchange_blocks(job, a, a->form.core.order - 2, 1, 1);
    assign_last(job, a, scaled_neg(modulus));
  }
  turn_pair(job, a, (Invariants){scaled_of(c_real(pole.re), 1), scaled_mul(modulus, modulus)});
}
