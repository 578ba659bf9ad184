// Balancing of a system, on two levels. Within a strongly connected block, A and E fix the scales
// of the states, as they do for a matrix or a pencil. Between blocks they do not: balancing would
// shrink the links of a modal, triangular or delay form without end, while B and C grew. There the
// gains from the inputs and to the outputs decide.
#include "kernels/entrywise.h"
#include "systems/state_space.h"

enum { MOST_SWEEPS = 40, MOST_ROUNDS = 3 };

// The system, and a copy of its pencil without the links between blocks, which is scaled alike.
typedef struct {
  StateSpace system;
  Matrix a, e;
  Blocks blocks;
  double *factors;
} Balancing;

static void scale_equation(Balancing *work, Index i, int exponent) {
  const Matrix parts[] = {work->system.a, work->system.e, work->system.b, work->a, work->e};
  for (int k = 0; k < 5 && exponent != 0; k++)
    if (is_present(parts[k])) scale_by_power_of_two(exponent, row(parts[k], i));
}

static void scale_state(Balancing *work, Index j, int exponent) {
  const Matrix parts[] = {work->system.a, work->system.e, work->system.c, work->a, work->e};
  for (int k = 0; k < 5 && exponent != 0; k++)
    if (is_present(parts[k])) scale_by_power_of_two(exponent, column(parts[k], j));
  work->factors[j] = ldexp(work->factors[j], exponent);
}

static Matrix new_without_links(Job *job, Matrix a, Blocks blocks) {
  if (!is_present(a)) return a;
  Matrix inner = new_copy(job, a);
  for (Index j = 0; j < a.cols && blocks.count > 1; j++)
    for (Index i = 0; i < a.rows; i++)
      if (blocks.of[i] != blocks.of[j]) AT(inner, i, j) = 0;
  return inner;
}

// The size of an entry of A − sE for |s| = rate.
static double modulus_at(Matrix a, Matrix e, double rate, Index i, Index j) {
  double unit = is_present(e) ? fabs(AT(e, i, j)) : i == j;
  return larger(fabs(AT(a, i, j)), rate * unit);
}

// One sweep of Osborne's iteration. A state is scaled if its row and its column differ by more than
// `slack` octaves.
static bool sweep_similarity(Job *job, Matrix a, double slack, double *exponents) {
  bool changed = false;
  for (Index i = 0; i < a.rows; i++) {
    double diagonal = AT(a, i, i);
    AT(a, i, i) = 0;
    double excess = log2(frobenius_norm(job, row(a, i))) - log2(frobenius_norm(job, column(a, i)));
    if (fabs(excess) > slack && isfinite(excess)) {
      scale_matrix(exp2(excess / 2), column(a, i));
      scale_matrix(exp2(-excess / 2), row(a, i));
      exponents[i] += excess / 2;
      changed = true;
    }
    AT(a, i, i) = diagonal;
  }
  return changed;
}

// Only the result is rounded to powers of two: steps of that size come to rest with a factor left
// in every link of a cycle, which for a companion form of order 16 is enough to lose the poles. A
// block whose norm hardly falls stays as it is, as it may hang together by mere roundoff.
static bool balance_by_similarity(Job *job, Balancing *work, double rate) {
  Mark start = mark(job);
  Index n = work->a.rows;
  const Index *block_of = work->blocks.of;
  Matrix moduli = new_uninitialized(job, n, n, REAL);
  double *exponents = NEW(job, double, n), *before = NEW(job, double, n),
         *after = NEW(job, double, n);
  for (Index j = 0; j < n; j++) {
    for (Index i = 0; i < n; i++) AT(moduli, i, j) = modulus_at(work->a, work->e, rate, i, j);
    before[block_of[j]] = hypot(before[block_of[j]], frobenius_norm(job, column(moduli, j)));
  }
  bool unsettled = sweep_similarity(job, moduli, 1.5, exponents), changed = false;
  for (Index sweep = 0; unsettled && sweep < MOST_SWEEPS + 2000000 / (n * n + 400); sweep++) {
    unsettled = sweep_similarity(job, moduli, 0.02, exponents);
    checkpoint(job);
  }
  for (Index j = 0; j < n; j++)
    after[block_of[j]] = hypot(after[block_of[j]], frobenius_norm(job, column(moduli, j)));
  for (Index i = 0; i < n; i++) {
    if (after[block_of[i]] >= before[block_of[i]] / 2) continue;
    scale_state(work, i, (int)lround(exponents[i]));
    scale_equation(work, i, -(int)lround(exponents[i]));
    changed = true;
  }
  release(job, start);
  return changed;
}

// The geometric mean of ‖Aᵢ‖ / ‖Eᵢ‖ over the equations that have both, which their scales leave
// as it is.
static double typical_rate(Job *job, const Balancing *work) {
  double sum = 0, count = 0;
  for (Index i = 0; i < work->a.rows; i++) {
    double a = frobenius_norm(job, row(work->a, i));
    double e = is_present(work->e) ? frobenius_norm(job, row(work->e, i)) : 1;
    if (a == 0 || e == 0) continue;
    sum += log2(a) - log2(e);
    count++;
  }
  return count > 0 && work->system.domain == CONTINUOUS ? exp2(sum / count) : 1;
}

// The exponent that brings a line of [A, rate·E] to the norm 1.
static int normalizing_exponent(Job *job, Matrix a, Matrix e, double rate) {
  double excess = log2(hypot(frobenius_norm(job, a), rate * frobenius_norm(job, e)));
  return isfinite(excess) && fabs(excess) > 0.75 ? -(int)lround(excess) : 0;
}

// Sinkhorn's iteration on |A|² + rate²|E|² (Lemonnier and Van Dooren, 2006).
static void balance_by_equivalence(Job *job, Balancing *work) {
  bool changed = true;
  for (int sweep = 0; sweep < MOST_SWEEPS && changed; sweep++) {
    double rate = typical_rate(job, work);
    changed = false;
    for (Index i = 0; i < work->a.rows; i++) {
      int exponent = normalizing_exponent(job, row(work->a, i), row(work->e, i), rate);
      scale_equation(work, i, exponent);
      changed |= exponent != 0;
    }
    for (Index j = 0; j < work->a.rows; j++) {
      int exponent = normalizing_exponent(job, column(work->a, j), column(work->e, j), rate);
      scale_state(work, j, exponent);
      changed |= exponent != 0;
    }
    checkpoint(job);
  }
}

// In octaves, for each block: half the size of its pencil, and the gains of the strongest paths
// from an input to it and from it to an output. A path gains each link and loses each block it
// crosses.
typedef struct {
  double half_size, driven, seen;
} Gains;

static Gains *new_gains(Job *job, const Balancing *work) {
  StateSpace s = work->system;
  Index n = s.a.rows;
  const Index *of = work->blocks.of, *order = work->blocks.order;
  double rate = typical_rate(job, work),
         own_rate = is_present(s.e) || s.domain == DISCRETE ? rate : 0;
  Gains *gains = NEW(job, Gains, work->blocks.count);
  for (Index j = 0; j < n; j++)
    for (Index i = 0; i < n; i++)
      gains[of[j]].half_size =
          larger(gains[of[j]].half_size, modulus_at(work->a, work->e, own_rate, i, j));
  for (Index k = 0; k < work->blocks.count; k++)
    gains[k] =
        (Gains){log2(gains[k].half_size > 0 ? gains[k].half_size : rate) / 2, -INFINITY, -INFINITY};

  for (Index step = 0; step < n; step++) {
    Index i = order[n - 1 - step], j = order[step];
    double driven = log2(largest_entry(row(s.b, i))), seen = log2(largest_entry(column(s.c, j)));
    for (Index k = 0; k < n; k++) {
      Gains other = gains[of[k]];
      double into = of[k] > of[i] ? modulus_at(s.a, s.e, rate, i, k) : 0;
      double out = of[k] < of[j] ? modulus_at(s.a, s.e, rate, k, j) : 0;
      if (into > 0) driven = larger(driven, log2(into) - other.half_size + other.driven);
      if (out > 0) seen = larger(seen, log2(out) - other.half_size + other.seen);
    }
    gains[of[i]].driven = larger(gains[of[i]].driven, driven - gains[of[i]].half_size);
    gains[of[j]].seen = larger(gains[of[j]].seen, seen - gains[of[j]].half_size);
  }
  return gains;
}

// Makes the two gains of each block equal, which leaves no link larger than the geometric mean of
// the blocks at its ends. A block with only one of them is made as weak as the weakest other.
static void balance_blocks(Job *job, Balancing *work) {
  const Gains *gains = new_gains(job, work);
  double weakest = INFINITY;
  for (Index k = 0; k < work->blocks.count; k++)
    if (isfinite(gains[k].driven + gains[k].seen))
      weakest = smaller(weakest, (gains[k].driven + gains[k].seen) / 2);
  if (isinf(weakest)) weakest = 0;
  for (Index i = 0; i < work->a.rows; i++) {
    Gains own = gains[work->blocks.of[i]];
    double excess = isinf(own.seen)     ? own.driven - weakest
                    : isinf(own.driven) ? weakest - own.seen
                                        : (own.driven - own.seen) / 2;
    int exponent = isfinite(excess) ? (int)lround(excess) : 0;
    scale_state(work, i, exponent);
    scale_equation(work, i, -exponent);
  }
}

double *balance_system(Job *job, StateSpace s) {
  double *factors = NEW(job, double, s.a.rows);
  for (Index i = 0; i < s.a.rows; i++) factors[i] = 1;
  Mark start = mark(job);
  if (is_present(s.e)) match_equations(job, s);
  Blocks blocks = new_blocks_of_states(job, s);
  Balancing work = {s, new_without_links(job, s.a, blocks), new_without_links(job, s.e, blocks),
                    blocks, factors};
  balance_by_similarity(job, &work, s.domain == DISCRETE);
  for (int round = 0; round < MOST_ROUNDS && is_present(s.e); round++) {
    balance_by_equivalence(job, &work);
    if (!balance_by_similarity(job, &work, typical_rate(job, &work))) break;
  }
  balance_blocks(job, &work);
  release(job, start);
  return factors;
}
