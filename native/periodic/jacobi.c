// The 2×2 kernel is that of Bojanczyk, Ewerbring, Luk and Van Dooren (1991). Its rotations also
// exchange the two lines, so adjacent ones suffice to bring every pair together once in a sweep.
#include "periodic/jacobi.h"

#include "kernels/rotation.h"
#include "periodic/exchange.h"
#include "periodic/spectrum.h"

enum { MOST_SWEEPS = 60 };

// [a b; 0 d].
typedef struct {
  Complex a, b, d;
} Upper;

// The block as it acts forward in time, or, as its adjugate, backward.
static Upper acting_block(const PeriodicProduct *p, Index k, Index i, bool forward) {
  Matrix t = p->factors[k];
  Upper m = {entry(t, i, i), entry(t, i, i + 1), entry(t, i + 1, i + 1)};
  return forward == (p->signs[k] > 0) ? m : (Upper){m.d, c_neg(m.b), m.a};
}

// The product, divided by a power of two that leaves its largest entry near 1.
static Upper in_common_units(Triangle2 m, int *exponent) {
  const Scaled entries[] = {m.a, m.b, m.d};
  bool found = false;
  for (int j = 0; j < 3; j++) {
    if (scaled_is_zero(entries[j]) || (found && entries[j].exponent < *exponent)) continue;
    *exponent = entries[j].exponent;
    found = true;
  }
  return (Upper){scaled_in_units(m.a, *exponent), scaled_in_units(m.b, *exponent),
                 scaled_in_units(m.d, *exponent)};
}

// For |a| ≤ |d|: the rotation whose first column is the dominant right singular vector. No digits
// cancel in it, and the factors contract its errors as they carry it along.
static Rotation dominant_rotation(Upper m) {
  double a = c_abs(m.a), d = c_abs(m.d), half = 0.5 * ((d - a) * (d + a) + c_abs2(m.b));
  Complex coupling = c_mul(c_conj(m.a), m.b);
  double length = half + c_abs(complex_of(half, c_abs(coupling)));
  return rotation_toward(coupling, c_real(length > 0 ? length : 1));
}

// Each rotation follows from the one before, so that every factor stays triangular to roundoff.
static void find_rotations(const PeriodicProduct *p, Index i, Upper m, Rotation *rotations) {
  bool forward = c_abs2(m.a) <= c_abs2(m.d);
  Rotation g = dominant_rotation(forward ? m : (Upper){m.d, c_neg(m.b), m.a});
  rotations[forward ? 0 : p->period] = g;
  for (Index step = 0; step < p->period; step++) {
    Index k = forward ? step : p->period - 1 - step;
    Upper t = acting_block(p, k, i, forward);
    g = rotation_toward(c_add(c_scale(g.c, t.a), c_mul(t.b, g.s)), c_mul(t.d, g.s));
    rotations[k + forward] = g;
  }
}

static void rotate_factor(Matrix t, Index i, Rotation on_columns, Rotation on_rows) {
  Complex a = entry(t, i, i), d = entry(t, i + 1, i + 1);
  double bound = 8 * EPSILON * (c_abs1(a) + c_abs1(entry(t, i, i + 1)) + c_abs1(d));
  rotate_column_pair(row_range(t, 0, i + 2), i, i + 1, on_columns);
  rotate_row_pair(trailing(t, 0, i), i, i + 1, on_rows);
  set_entry(t, i + 1, i, c_real(0));
  keep_eigenvalue(t, i, d, c_div(on_columns.s, on_rows.s), bound);
  keep_eigenvalue(t, i + 1, a, c_div(on_rows.s, on_columns.s), bound);
}

// How far b would move if each factor's own b moved by that factor's norm, in units of 2^exponent.
static double sensitivity(const PeriodicProduct *p, Index i, const double *norms, int exponent) {
  Scaled sum = scaled_of(c_real(0), 0), d = scaled_of(c_real(1), 0);
  for (Index k = 0; k < p->period; k++) {
    Upper t = acting_block(p, k, i, true);
    sum = scaled_add(scaled_mul(scaled_of(c_real(c_abs(t.a)), 0), sum),
                     scaled_mul(scaled_of(c_real(norms[k]), 0), d));
    d = scaled_mul(scaled_of(c_real(c_abs(t.d)), 0), d);
  }
  return scaled_in_units(sum, exponent).re;
}

// The largest off-diagonal entry that a sweep met, relative to its pair; and whether all were
// within what roundoff in the factors can cause.
typedef struct {
  double largest;
  bool at_roundoff;
} Sweep;

static Sweep sweep(Job *job, OpenProduct *p, const double *norms, double tolerance,
                   Rotation *rotations) {
  const PeriodicProduct *inner = &p->inner;
  Sweep met = {0, true};
  for (Index end = inner->order - 1; end > 0; end--) {
    for (Index i = 0; i < end; i++) {
      int exponent = 0;
      Upper m = in_common_units(adjugate_product(inner, i), &exponent);
      double size = c_abs(m.b);
      met.largest = larger(met.largest, size);
      if (met.at_roundoff && size > tolerance)
        met.at_roundoff = size <= tolerance * sensitivity(inner, i, norms, exponent);

      find_rotations(inner, i, m, rotations);
      for (Index k = 0; k < inner->period; k++) {
        bool inverted = inner->signs[k] < 0;
        rotate_factor(inner->factors[k], i, rotations[k + inverted], rotations[k + !inverted]);
      }
      rotate_column_pair(p->v, i, i + 1, rotations[0]);
      rotate_column_pair(p->u, i, i + 1, rotations[inner->period]);
      checkpoint(job);
    }
  }
  return met;
}

JacobiOutcome jacobi_diagonalize(Job *job, OpenProduct *p) {
  Rotation *rotations = NEW(job, Rotation, p->inner.period + 1);
  const double *norms = new_factor_norms(job, &p->inner);
  double tolerance = 8 * EPSILON * sqrt((double)(p->inner.order + p->inner.period));
  double previous = INFINITY;
  for (int count = 1;; count++) {
    Sweep met = sweep(job, p, norms, tolerance, rotations);
    // Graded factors often allow more than their norms promise, so go on while there is progress.
    bool stalled = met.largest > 0.5 * previous && (met.largest < 1e-3 || count > MOST_SWEEPS / 3);
    if (met.largest <= tolerance || (met.at_roundoff && (stalled || met.largest <= 1e-13)) ||
        count == MOST_SWEEPS)
      return (JacobiOutcome){count, met.largest};
    previous = met.largest;
  }
}
