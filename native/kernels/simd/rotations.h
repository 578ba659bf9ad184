// Chains of rotations on a strip of rows. Consecutive rotations share a column, which stays in
// registers: each entry is loaded and stored once for a whole chain.
#pragma once

#include "kernels/simd/corners.h"

static ALWAYS_INLINE void rotate_real_strip(Strip strip, double *a, Index ld, const Chain *chains,
                                            Index count, Index origin) {
  for (const Chain *chain = chains; chain < chains + count; chain++) {
    if (chain->count == 0) continue;
    const Index step = chain->step * ld;
    double *x = a + (chain->first - origin) * ld;
    // Many chains leave time to fetch the next strip, a line of each column at a time.
    const Index ahead = STRIP_ROWS + (chain - chains) / 4 % 4 * LANES;
    Vector carried[4];
    UNROLLED for (int v = 0; v < strip.vectors; v++) carried[v] = load_strip(strip, x, v);
    for (const Rotation *g = chain->rotations, *end = g + chain->count; g < end; g++, x += step) {
      Vector c = splat(g->c), s = splat(g->s.re), y[4];
      PREFETCH_TO_WRITE(x + ahead);
      UNROLLED for (int v = 0; v < strip.vectors; v++) y[v] = load_strip(strip, x + step, v);
      UNROLLED for (int v = 0; v < strip.vectors; v++) {
        store_strip(strip, x, v, mul_add(c, carried[v], mul(s, y[v])));
        carried[v] = mul_sub(s, carried[v], mul(c, y[v]));
      }
    }
    UNROLLED for (int v = 0; v < strip.vectors; v++) store_strip(strip, x, v, carried[v]);
  }
}

// (x, y) := (cx + sy, cy − s̄x). The imaginary plane lies `plane` entries after the real one.
static ALWAYS_INLINE void rotate_complex_strip(Strip strip, double *a, Index plane, Index ld,
                                               const Chain *chains, Index count, Index origin,
                                               double sine_sign) {
  for (const Chain *chain = chains; chain < chains + count; chain++) {
    if (chain->count == 0) continue;
    const Index step = chain->step * ld;
    double *x = a + (chain->first - origin) * ld;
    Vector re[4], im[4];
    UNROLLED for (int v = 0; v < strip.vectors; v++) {
      re[v] = load_strip(strip, x, v);
      im[v] = load_strip(strip, x + plane, v);
    }
    for (const Rotation *g = chain->rotations, *end = g + chain->count; g < end; g++, x += step) {
      Vector c = splat(g->c), s = splat(g->s.re), t = splat(sine_sign * g->s.im);
      UNROLLED for (int v = 0; v < strip.vectors; v++) {
        Vector y_re = load_strip(strip, x + step, v), y_im = load_strip(strip, x + step + plane, v);
        Vector x_re = re[v], x_im = im[v];
        store_strip(strip, x, v, mul_add(c, x_re, mul_sub(t, y_im, mul(s, y_re))));
        store_strip(strip, x + plane, v, mul_add(c, x_im, mul_add(t, y_re, mul(s, y_im))));
        re[v] = mul_sub(s, x_re, mul_sub(t, x_im, mul(c, y_re)));
        im[v] = mul_sub(s, x_im, mul_add(t, x_re, mul(c, y_im)));
      }
    }
    UNROLLED for (int v = 0; v < strip.vectors; v++) {
      store_strip(strip, x, v, re[v]);
      store_strip(strip, x + plane, v, im[v]);
    }
  }
}

static void simd_rotate_columns(const Matrix *a, const Chain *chains, Index count, Index origin,
                                bool conjugate) {
  // A short first strip lets the others start on whole vectors, which no cache line then splits.
  Index skew = a->rows > STRIP_ROWS ? (Index)((uintptr_t)a->re / sizeof(double) % LANES) : 0;
  for (Index i = 0, rows; i < a->rows; i += rows, skew = 0) {
    rows = min_index(STRIP_ROWS - skew, a->rows - i);
    if (a->im)
      WITH_STRIP(rows, STRIP_VECTORS, rotate_complex_strip, a->re + i, a->im - a->re, a->ld, chains,
                 count, origin, conjugate ? -1.0 : 1.0);
    else
      WITH_STRIP(rows, STRIP_VECTORS, rotate_real_strip, a->re + i, a->ld, chains, count, origin);
  }
}

// Carries an entry along each chain: neither has to wait for the other. The inverse of a real
// rotation is the same rotation on its lines in the other order.
static ALWAYS_INLINE void carry_two(int sense, double *v, Chain first, Chain second) {
  Index count = first.count, start = sense > 0 ? 0 : count;
  double *x = v + first.first + start * first.step, *y = v + second.first + start * second.step;
  double carried_x = *x, carried_y = *y;
  Index x_step = sense * first.step, y_step = sense * second.step;
  for (Index k = 0; k < count; k++, x += x_step, y += y_step) {
    Index i = sense > 0 ? k : count - 1 - k;
    double next_x = x[x_step], next_y = y[y_step];
    turn(turn_of(first.rotations[i]), &carried_x, &next_x);
    turn(turn_of(second.rotations[i]), &carried_y, &next_y);
    *x = carried_x, *y = carried_y;
    carried_x = next_x, carried_y = next_y;
  }
  *x = carried_x, *y = carried_y;
}

static void simd_rotate_vector_twice(double *v, const Chain chains[2], bool undo) {
  if (undo)
    carry_two(-1, v, chains[0], chains[1]);
  else
    carry_two(1, v, chains[0], chains[1]);
}

// Each rotation needs only the running sum of squares, so a vector of them is normalized at once.
static Index simd_gather_weight(const Chain *chain, double *v) {
  const Index step = chain->step, total = chain->count;
  double weight = *v, square = weight * weight;
  Index i = 0;
  while (i < total && weight != 0) {
    Index count = min_index(LANES, total - i);
    double next[LANES], squares[LANES], c[LANES], s[LANES], roots[LANES];
    UNROLLED for (Index k = 0; k < LANES; k++) {
      next[k] = k < count ? v[(k + 1) * step] : 0;
      squares[k] = square += next[k] * next[k];
    }
    if (!is_safe_square(squares[0]) || !is_safe_square(square)) break;
    Vector r = square_root(gather_lanes(squares));
    store(c, quotient(gather_lanes(next), r));
    store(s, quotient(shift_lanes(splat(weight), r), r));
    store(roots, r);
    for (Index k = 0; k < count; k++, v += step) {
      chain->rotations[i++] = (Rotation){c[k], {-s[k], 0}};
      *v = 0;
    }
    weight = roots[LANES - 1];
  }
  *v = weight;
  return i;
}
