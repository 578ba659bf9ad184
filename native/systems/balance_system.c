// Balancing of a system. Unlike that of a matrix or a pencil it weighs B and C too, which are all
// that fixes the scale of a state in a modal or a triangular form.
#include "kernels/entrywise.h"
#include "systems/state_space.h"

enum { MOST_SWEEPS = 100 };

static void scale_equation(StateSpace s, Index i, int exponent) {
  scale_by_power_of_two(exponent, row(s.a, i));
  scale_by_power_of_two(exponent, row(s.b, i));
  if (is_present(s.e)) scale_by_power_of_two(exponent, row(s.e, i));
}

static void scale_state(StateSpace s, Index j, int exponent, double *factors) {
  scale_by_power_of_two(exponent, column(s.a, j));
  scale_by_power_of_two(exponent, column(s.c, j));
  if (is_present(s.e)) scale_by_power_of_two(exponent, column(s.e, j));
  factors[j] = ldexp(factors[j], exponent);
}

// ‖part‖ / ‖whole‖, where the whole has this norm.
static double share(Job *job, Matrix part, double whole) {
  return whole > 0 ? frobenius_norm(job, part) / whole : 0;
}

// One sweep of Osborne's iteration, in which B and C each count as much as a typical line of A.
static bool sweep_similarity(Job *job, StateSpace s, double *factors) {
  double size = larger(pole_scale(job, s), s.domain == DISCRETE);
  double b_norm = frobenius_norm(job, s.b), c_norm = frobenius_norm(job, s.c);
  bool changed = false;
  for (Index i = 0; i < s.a.rows; i++) {
    double diagonal = AT(s.a, i, i);
    AT(s.a, i, i) = 0;
    double across = hypot(share(job, row(s.a, i), size), share(job, row(s.b, i), b_norm));
    double down = hypot(share(job, column(s.a, i), size), share(job, column(s.c, i), c_norm));
    // A line with nothing opposite is only kept from dwarfing the rest.
    if (across == 0) across = smaller(down, 1);
    if (down == 0) down = smaller(across, 1);
    double excess = down > 0 ? log2(across) - log2(down) : 0;
    if (fabs(excess) > 1.2 && isfinite(excess)) {
      int exponent = (int)lround(excess / 2);
      scale_state(s, i, exponent, factors);
      scale_equation(s, i, -exponent);
      changed = true;
    }
    AT(s.a, i, i) = diagonal;
  }
  return changed;
}

// The geometric mean of ‖Aᵢ‖ / ‖Eᵢ‖ over the equations that have both, which their scales leave
// as it is.
static double typical_rate(Job *job, StateSpace s) {
  double sum = 0, count = 0;
  for (Index i = 0; i < s.a.rows; i++) {
    double a = frobenius_norm(job, row(s.a, i)), e = frobenius_norm(job, row(s.e, i));
    if (a == 0 || e == 0) continue;
    sum += log2(a) - log2(e);
    count++;
  }
  return count > 0 && s.domain == CONTINUOUS ? exp2(sum / count) : 1;
}

// The exponent that brings a line of [A, rate·E] and its share of B or C to the norm 1.
static int normalizing_exponent(Job *job, Matrix a, Matrix e, double rate, double border) {
  double norm = hypot(hypot(frobenius_norm(job, a), rate * frobenius_norm(job, e)), border / 2);
  double excess = log2(norm);
  return isfinite(excess) && fabs(excess) > 0.75 ? -(int)lround(excess) : 0;
}

// One sweep of Sinkhorn's iteration on |A|² + rate²|E|² (Lemonnier and Van Dooren, 2006).
static bool sweep_equivalence(Job *job, StateSpace s, bool bordered, double *factors) {
  double rate = typical_rate(job, s);
  double b_norm = bordered ? frobenius_norm(job, s.b) : 0;
  double c_norm = bordered ? frobenius_norm(job, s.c) : 0;
  bool changed = false;
  for (Index i = 0; i < s.a.rows; i++) {
    double border = share(job, row(s.b, i), b_norm);
    int exponent = normalizing_exponent(job, row(s.a, i), row(s.e, i), rate, border);
    if (exponent != 0) scale_equation(s, i, exponent);
    changed |= exponent != 0;
  }
  for (Index j = 0; j < s.a.rows; j++) {
    double border = share(job, column(s.c, j), c_norm);
    int exponent = normalizing_exponent(job, column(s.a, j), column(s.e, j), rate, border);
    if (exponent != 0) scale_state(s, j, exponent, factors);
    changed |= exponent != 0;
  }
  return changed;
}

// The same sweep as for a matrix, on the pencil. It moves weight between B and C where the pencil
// falls into blocks, which Sinkhorn's iteration does not see.
static bool sweep_blocks(Job *job, StateSpace s, double *factors) {
  Mark start = mark(job);
  Index n = s.a.rows;
  double rate = typical_rate(job, s), *steps = NEW(job, double, n);
  StateSpace moduli = new_state_space_copy(job, s);
  for (Index j = 0; j < n; j++) {
    steps[j] = 1;
    for (Index i = 0; i < n; i++) AT(moduli.a, i, j) = hypot(AT(s.a, i, j), rate * AT(s.e, i, j));
  }
  moduli.e = no_matrix();
  bool changed = sweep_similarity(job, moduli, steps);
  for (Index i = 0; i < n; i++) {
    scale_state(s, i, ilogb(steps[i]), factors);
    scale_equation(s, i, -ilogb(steps[i]));
  }
  release(job, start);
  return changed;
}

double *balance_system(Job *job, StateSpace s) {
  double *factors = NEW(job, double, s.a.rows);
  for (Index i = 0; i < s.a.rows; i++) factors[i] = 1;
  bool changed = true;
  for (int sweep = 0; sweep < MOST_SWEEPS && changed; sweep++) {
    if (is_present(s.e)) {
      changed = sweep_equivalence(job, s, sweep > 0, factors);
      changed |= sweep_blocks(job, s, factors);
    } else {
      changed = sweep_similarity(job, s, factors);
    }
    checkpoint(job);
  }

  double b_norm = frobenius_norm(job, s.b), c_norm = frobenius_norm(job, s.c);
  int exponent = b_norm > 0 && c_norm > 0 ? (exponent_of(b_norm) - exponent_of(c_norm)) / 2 : 0;
  scale_by_power_of_two(-exponent, s.b);
  scale_by_power_of_two(exponent, s.c);
  for (Index i = 0; i < s.a.rows; i++) factors[i] = ldexp(factors[i], exponent);
  return factors;
}
