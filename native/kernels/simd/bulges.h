// One step of real double-shift bulges. Each factor's 3×3 corner gives the rotations for the next,
// through square roots that take long; so the rest of a factor is updated one factor late, while
// they are under way.
#pragma once

#include "kernels/simd/corners.h"

static ALWAYS_INLINE Rotation *logged_pair(const Bulges *train, Index space, Index b) {
  return train->log + space * train->space_step + 2 * b * train->log_step;
}

static ALWAYS_INLINE void read_pair(const Bulges *train, Index space, Index b, Turn g[2]) {
  g[0] = turn_of(logged_pair(train, space, b)[0]);
  g[1] = turn_of(logged_pair(train, space, b)[train->log_step]);
}

static ALWAYS_INLINE void write_pair(const Bulges *train, Index space, Index b, const Turn g[2]) {
  logged_pair(train, space, b)[0] = rotation_of(g[0]);
  logged_pair(train, space, b)[train->log_step] = rotation_of(g[1]);
}

// The pair that takes x to (r, 0, 0); returns r. The two square roots do not wait for each other.
static ALWAYS_INLINE double pair_toward(const double x[3], Turn g[2]) {
  double lower = scalar_mul_add(x[1], x[1], x[2] * x[2]), whole = scalar_mul_add(x[0], x[0], lower);
  if (is_safe_square(lower) && is_safe_square(whole)) {
    double tail = sqrt(lower), r = sqrt(whole);
    g[0] = (Turn){x[1] / tail, x[2] / tail};
    g[1] = (Turn){x[0] / r, tail / r};
    return r;
  }
  g[0] = turn_of(real_rotation_toward(x[1], x[2]));
  double tail = g[0].c * x[1] + g[0].s * x[2];
  g[1] = turn_of(real_rotation_toward(x[0], tail));
  return g[1].c * x[0] + g[1].s * tail;
}

static ALWAYS_INLINE void pass_pair(Side entry, Matrix t, Index j, const Turn in[2], Turn out[2]) {
  double *x = &AT(t, j, j), *y = x + t.ld, *z = y + t.ld;
  double t00 = x[0], t01 = y[0], t11 = y[1], t02 = z[0], t12 = z[1], t22 = z[2];
  out[0] = pass_corner(entry, in[0], &t11, &t12, &t22);
  turn(entry == LEFT ? out[0] : in[0], &t01, &t02);
  out[1] = pass_corner(entry, in[1], &t00, &t01, &t11);
  turn(entry == LEFT ? in[1] : out[1], &t02, &t12);
  x[0] = t00, y[0] = t01, y[1] = t11, z[0] = t02, z[1] = t12, z[2] = t22;
}

// The rows of factor k from the column j + `skipped` on, with the pairs of one space.
static ALWAYS_INLINE void update_rows(const Bulges *train, Index k, Index space, Index skipped) {
  Matrix a = train->factors[k];
  for (Index b = 0, j = train->lead; b < train->count; b++, j -= 3) {
    Turn g[2];
    read_pair(train, space, b, g);
    Index cols = train->bottom + 1 - j - skipped;
    if (cols > 0) turn_rows(2, g, &AT(a, j, j + skipped), a.ld, cols);
  }
}

// The columns of factor k above the row j + `reach`.
static ALWAYS_INLINE void update_columns(const Bulges *train, Index k, Index space, Index reach) {
  Matrix a = train->factors[k];
  for (Index b = 0, j = train->lead; b < train->count; b++, j -= 3) {
    Turn g[2];
    read_pair(train, space, b, g);
    Index end = min_index(j + reach, train->last + 1);
    turn_columns(2, g, &AT(a, train->top, j), a.ld, end - train->top);
  }
}

static ALWAYS_INLINE void update_off_corners(const Bulges *train, Index k) {
  Index next = k + 1 == train->period ? 0 : k + 1;
  update_rows(train, k, train->signs[k] > 0 ? next : k, k == 0 ? 0 : 3);
  if (k > 0) update_columns(train, k, train->signs[k] > 0 ? k : next, 0);
}

static void simd_advance_bulges(const Bulges *given) {
  const Bulges copy = *given, *train = &copy; // so that no store can be taken to change it
  Matrix h = train->factors[0];
  for (Index b = 0, j = train->lead; b < train->count; b++, j -= 3) {
    Turn g[2];
    double *x = j > train->first ? &AT(h, j, j - 1) : NULL;
    double r = pair_toward(x ? x : train->entering, g);
    if (x) x[0] = r, x[1] = x[2] = 0;
    write_pair(train, train->period > 1, b, g);
  }

  for (Index k = 1; k < train->period; k++) {
    for (Index b = 0, j = train->lead; b < train->count; b++, j -= 3) {
      Turn in[2], out[2];
      read_pair(train, k, b, in);
      if (train->signs[k] > 0)
        pass_pair(RIGHT, train->factors[k], j, in, out);
      else
        pass_pair(LEFT, train->factors[k], j, in, out);
      write_pair(train, k + 1 == train->period ? 0 : k + 1, b, out);
    }
    update_off_corners(train, k - 1);
  }
  update_off_corners(train, train->period - 1);
  update_columns(train, 0, 0, 4);
}
