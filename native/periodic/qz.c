// The periodic QZ iteration: finds the lowest unreduced block and chooses a sweep for it.
#include "periodic/qz.h"

#include "kernels/entrywise.h"
#include "periodic/corner.h"
#include "periodic/sweep.h"

enum {
  MOST_STALLED_SWEEPS = 400, // without a deflation
  EXCEPTIONAL_EVERY = 10,
  MOST_SHIFTS = 32,
  FEWEST_MULTISHIFT_ROWS = 60,
};

// Once the iteration stalls, roundoff in the whole factor is the measure.
static bool splits_above(const Qz *qz, Index i, int stalled) {
  Matrix h = qz->p->factors[0];
  double size = c_abs1(entry(h, i, i - 1));
  if (size > 2 * qz->roundoff[0]) return false;
  double neighbours = c_abs1(entry(h, i - 1, i - 1)) + c_abs1(entry(h, i, i));
  return is_negligible_subdiagonal(size, neighbours, qz->roundoff[0]) ||
         stalled > EXCEPTIONAL_EVERY;
}

// Sets the roundoff-level diagonal entries of factor k to zero. Returns the last one, or −1.
static Index flush_diagonal(const Qz *qz, Index k, Index first, Index last) {
  Matrix t = qz->p->factors[k];
  Index found = -1;
  for (Index j = first; j <= last; j++)
    if (c_abs1(entry(t, j, j)) <= qz->roundoff[k]) set_entry(t, found = j, j, c_real(0));
  return found;
}

// Works on a zero of a triangular factor, if there is one: the shifts would divide by it.
static bool deflate_singular_factor(Job *job, const Qz *qz, Index first, Index last) {
  PeriodicProduct *p = qz->p;
  bool has_zero_eigenvalue = false;
  for (Index k = 1; k < p->period; k++) {
    Index j = flush_diagonal(qz, k, first, last);
    if (j >= 0 && p->signs[k] < 0) {
      deflate_infinite(job, p, first, last, k, j);
      return true;
    }
    has_zero_eigenvalue |= j >= 0;
  }
  if (has_zero_eigenvalue) unshifted_sweep(job, p, first, last);
  return has_zero_eigenvalue;
}

// About log₂ of the ratio of the largest to the smallest diagonal entry of the triangular product.
static double grading(const PeriodicProduct *p, Index first, Index last) {
  double least = INFINITY, most = -INFINITY;
  for (Index j = first; j <= last; j++) {
    double mantissa = 1, exponent = 0;
    for (Index k = 1; k < p->period; k++) {
      double size = c_abs1(entry(p->factors[k], j, j));
      mantissa = p->signs[k] > 0 ? mantissa * size : mantissa / size;
      if (k % 4 != 0) continue;
      exponent += exponent_of(mantissa);
      mantissa = times_power_of_two(mantissa, -exponent_of(mantissa));
    }
    least = smaller(least, exponent + exponent_of(mantissa));
    most = larger(most, exponent + exponent_of(mantissa));
  }
  return most - least;
}

// A shift cannot cross a steep grading: the rotations that carry it round to the identity. But
// there the unshifted iteration converges at once, or turns the grading the right way up.
static bool prefers_no_shift(const PeriodicProduct *p, Index first, Index last, int stalled) {
  if (p->period > 8 && stalled % 2 == 0 && grading(p, first, last) > 8 * (double)(last - first))
    return true;
  return p->period > 1 && stalled % 4 == 3 && grading(p, first, last) > 26;
}

// A shift near the trailing corner that no symmetry of the problem knows about, to break cycles.
static Scaled exceptional_shift(Corner m, int stalled, Field field) {
  Scaled size = scaled_sqrt(scaled_mul(m.m12, m.m21));
  if (scaled_is_zero(size) || stalled % (2 * EXCEPTIONAL_EVERY) == 0) size = m.m21;
  double angle = 0.37 * stalled, length = c_abs(size.mantissa) * (0.8 + 0.01 * stalled);
  Complex offset = complex_of(length * cos(angle), field == COMPLEX ? length * sin(angle) : 0);
  return scaled_add(m.m22, scaled_of(offset, size.exponent));
}

static bool is_exceptional(int stalled) { return stalled > 0 && stalled % EXCEPTIONAL_EVERY == 0; }

// Wilkinson's shift; in a real product with its conjugate, or twice.
static void single_bulge_sweep(Job *job, PeriodicProduct *p, Index first, Index last, int stalled) {
  Field field = field_of(p->factors[0]);
  Corner m = corner_at(p, last - 1);
  Scaled shift = corner_spectrum(m, field).nearer;
  if (is_exceptional(stalled)) shift = exceptional_shift(m, stalled, COMPLEX);
  Scaled shifts[2] = {shift, {c_conj(shift.mantissa), shift.exponent}};
  shifted_sweep(job, p, first, last, shifts, field == REAL ? 2 : 1);
}

// Returns false if early deflation has given neither progress nor shifts.
static bool multishift_sweep(Job *job, const Qz *qz, Index first, Index last) {
  Index order = last - first + 1;
  Index window = order < 220 ? 16 : order < 400 ? 20 : order < 800 ? 36 : 54;
  Scaled shifts[MOST_SHIFTS];
  EarlyDeflation early = aggressive_early_deflation(job, qz, last, window, shifts,
                                                    min_index(window / 3 * 2, MOST_SHIFTS));
  if (4 * early.deflated > window) return true; // another look is cheaper than a sweep
  if (early.shift_count == 0) return early.deflated > 0;
  if (!deflate_singular_factor(job, qz, first, last - early.deflated))
    shifted_sweep(job, qz->p, first, last - early.deflated, shifts, early.shift_count);
  return true;
}

// One step on an unreduced block. Returns false if it is a conjugate pair, and so finished. Real
// eigenvalues of a 2×2 block are iterated on like any others: setting its subdiagonal entry to zero
// on their strength alone costs a backward error of order 1 in a long product.
static bool improve(Job *job, const Qz *qz, Index first, Index last, int stalled) {
  PeriodicProduct *p = qz->p;
  Field field = field_of(p->factors[0]);
  if (deflate_singular_factor(job, qz, first, last)) return true;
  if (last == first + 1) {
    Corner m = corner_at(p, first);
    CornerSpectrum spectrum = corner_spectrum(m, field);
    if (spectrum.conjugate) return false;
    if (is_exceptional(stalled))
      corner_sweep(job, p, first, scaled_sub(m.m11, exceptional_shift(m, stalled, field)), m.m21);
    else if (stalled % 3 == 2)
      unshifted_sweep(job, p, first, last);
    else
      corner_sweep(job, p, first, spectrum.gap, m.m21);
  } else if (stalled == 0 && routine_sweeps(job, qz, first, last)) {
    return true;
  } else if (prefers_no_shift(p, first, last, stalled) && !is_exceptional(stalled)) {
    unshifted_sweep(job, p, first, last);
  } else if (last - first < FEWEST_MULTISHIFT_ROWS || stalled >= EXCEPTIONAL_EVERY / 2 ||
             !multishift_sweep(job, qz, first, last)) {
    single_bulge_sweep(job, p, first, last, stalled);
  }
  return true;
}

bool iterate_qz(Job *job, const Qz *qz) {
  PeriodicProduct *p = qz->p, active = *p;
  Mark start = mark(job);
  if (qz->goal == EIGENVALUES_ONLY) active.factors = NEW(job, Matrix, p->period);
  Qz inner = {&active, qz->goal, qz->roundoff, false};

  Index last = p->order - 1, previous_first = -1, previous_last = -1;
  int stalled = 0;
  while (last > 0 && stalled < MOST_STALLED_SWEEPS) {
    Index first = last;
    while (first > 0 && !splits_above(qz, first, last == previous_last ? stalled : 0)) first--;
    if (first > 0) set_entry(p->factors[0], first, first - 1, c_real(0));
    stalled = first == previous_first && last == previous_last ? stalled + 1 : 0;
    previous_first = first;
    previous_last = last;

    // The eigenvalues of a block depend on nothing outside it.
    Index origin = 0;
    if (qz->goal == EIGENVALUES_ONLY) {
      origin = first;
      active.order = last - first + 1;
      for (Index k = 0; k < p->period; k++)
        active.factors[k] = block(p->factors[k], first, first, active.order, active.order);
    }
    if (first == last || !improve(job, &inner, first - origin, last - origin, stalled)) {
      last = first - 1;
      double left = (double)first / (double)p->order;
      if (qz->reports_progress) report_progress(job, 1 - left * left);
    }
  }
  release(job, start);
  return last <= 0;
}

void periodic_qz(Job *job, PeriodicProduct *product, SchurGoal goal, Scaled *eigenvalues) {
  Mark start = mark(job);
  PeriodicProduct p = oriented_product(job, product);
  int *exponents = scale_factors(job, &p);
  double *roundoff = NEW(job, double, p.period);
  for (Index k = 0; k < p.period; k++) {
    roundoff[k] = EPSILON * frobenius_norm(job, p.factors[k]);
    if (!isfinite(roundoff[k]))
      fail(job, NO_CONVERGENCE, "the computation overflowed; scale the data nearer to 1");
  }
  Qz qz = {&p, goal, roundoff, true};
  if (!iterate_qz(job, &qz))
    fail(job, NO_CONVERGENCE, "the QZ iteration found no further eigenvalue in %d sweeps",
         MOST_STALLED_SWEEPS);

  for (Index i = 0; p.period > 1 && i < p.order; i += block_order(&p, i))
    for (Index k = 0; k < p.period && block_order(&p, i) == 1; k++) flush_diagonal(&qz, k, i, i);
  unscale_factors(&p, exponents);
  schur_form_eigenvalues(product, eigenvalues);
  release(job, start);
}
