// The double-shift sweep on a short product whose factors are interleaved. A vector holds one entry
// of every factor, so rows are rotated as cheaply as columns, and all factors at once.
#pragma once

#include "kernels/simd/bulges.h"

enum { INTERLEAVED = LANES < 4 ? 4 : LANES, ENTRY_VECTORS = INTERLEAVED / LANES };

// For each lane, a rotation of the lines (j + 1, j + 2) and then one of (j, j + 1). A bulge in the
// last two lines has the `size` 2, and only the second.
typedef struct {
  Vector c[2], s[2];
} Pairs;

typedef struct {
  Pairs spaces, rows, columns;
} StepRotations;

static ALWAYS_INLINE void turn_lanes(int size, const Pairs *g, Vector x[3]) {
  UNROLLED for (int k = 3 - size; k < 2; k++) {
    Vector first = x[1 - k], second = x[2 - k];
    x[1 - k] = mul_add(g->c[k], first, mul(g->s[k], second));
    x[2 - k] = mul_sub(g->s[k], first, mul(g->c[k], second));
  }
}

static ALWAYS_INLINE double *interleaved_entry(const InterleavedSweep *w, Index i, Index j) {
  return w->factors + INTERLEAVED * packed_position(i, j);
}

// From an entry of column j to that in the same row, `count` columns further.
static ALWAYS_INLINE Index column_gap(Index j, Index count) {
  return INTERLEAVED * (count * (j + 4) + count * (count - 1) / 2);
}

// Rotates `count` lines of `size` entries, beginning at a in column j: the entries of some rows
// (LEFT) or of some columns.
static ALWAYS_INLINE void turn_lines(Side side, int size, Pairs g, double *a, Index j,
                                     Index count) {
  for (Index along = side == LEFT ? column_gap(j, 1) : INTERLEAVED; count > 0; count--) {
    Vector x[3];
    UNROLLED for (Index k = 0; k < size; k++) {
      x[k] = load(a + (side == LEFT ? k * INTERLEAVED : column_gap(j, k)));
    }
    turn_lanes(size, &g, x);
    UNROLLED for (Index k = 0; k < size; k++) {
      store(a + (side == LEFT ? k * INTERLEAVED : column_gap(j, k)), x[k]);
    }
    a += along;
    if (side == LEFT) along += INTERLEAVED;
  }
}

// The pair in each space is the one whose first column is parallel to a vector, which a corner T
// of the sign + takes to Tx, and one of the sign − to adj(T)x. So the bulge goes round the product
// without a square root. Substitution keeps the entries that the pairs clear at roundoff level.
static ALWAYS_INLINE void pass_direction(int size, int sign, const double *t, Index j,
                                         double x[3]) {
  const double *t1 = t + column_gap(j, 1), *t2 = t + column_gap(j, 2);
  double t00 = t[0], t01 = t1[0], t11 = t1[INTERLEAVED];
  double t02 = size == 3 ? t2[0] : 0, t12 = size == 3 ? t2[INTERLEAVED] : 0;
  double t22 = size == 3 ? t2[2 * INTERLEAVED] : 1;
  if (sign > 0) {
    x[0] = scalar_mul_add(t00, x[0], scalar_mul_add(t01, x[1], t02 * x[2]));
    x[1] = scalar_mul_add(t11, x[1], t12 * x[2]);
    x[2] *= t22;
  } else {
    double y1 = scalar_mul_add(t22, x[1], -t12 * x[2]), y2 = t11 * x[2];
    x[0] = scalar_mul_add(t11 * t22, x[0], scalar_mul_add(-t01, y1, -t02 * y2));
    x[1] = t00 * y1;
    x[2] = t00 * y2;
  }
}

// Lane k of `directions` belongs to space k + 1. Past the period the vector is that of space 0.
static ALWAYS_INLINE bool find_pairs(int size, const InterleavedSweep *w, Index j,
                                     const double bulge[3], Pairs pairs[ENTRY_VECTORS]) {
  double x[3] = {bulge[0], bulge[1], size == 3 ? bulge[2] : 0}, directions[3][INTERLEAVED];
  UNROLLED for (int k = 0; k < INTERLEAVED; k++) {
    if (k > 0 && k < w->period)
      pass_direction(size, w->signs[k], interleaved_entry(w, j, j) + k, j, x);
    UNROLLED for (int i = 0; i < 3; i++) directions[i][k] = x[i];
  }
  bool is_safe = true;
  UNROLLED for (Index v = 0; v < ENTRY_VECTORS; v++) {
    Vector x0 = gather_lanes(directions[0] + v * LANES),
           x1 = gather_lanes(directions[1] + v * LANES);
    Vector x2 = gather_lanes(directions[2] + v * LANES);
    Vector lower = mul_add(x1, x1, mul(x2, x2)), whole = mul_add(x0, x0, lower);
    Vector tail = size == 3 ? square_root(lower) : x1, r = square_root(whole);
    pairs[v] =
        (Pairs){{quotient(x1, tail), quotient(x0, r)}, {quotient(x2, tail), quotient(tail, r)}};
    is_safe &= all_below(splat(LEAST_SAFE_SQUARE), lower) &&
               all_below(whole, splat(1 / LEAST_SAFE_SQUARE));
  }
  return is_safe;
}

// The same for vectors of any size, one corner after another.
static void find_pairs_in_turn(int size, const InterleavedSweep *w, Index j, const double bulge[3],
                               double c[2][INTERLEAVED], double s[2][INTERLEAVED]) {
  Turn g[2] = {{1, 0}, turn_of(real_rotation_toward(bulge[0], bulge[1]))};
  if (size == 3) pair_toward(bulge, g);
  for (int k = 0; k < INTERLEAVED; k++) {
    if (k > 0 && k < w->period) {
      double corner[9] = {0};
      for (int col = 0; col < size; col++)
        for (int i = 0; i <= col; i++)
          corner[i + 3 * col] = interleaved_entry(w, j + i, j + col)[k];
      pass_pair(w->signs[k] > 0 ? RIGHT : LEFT, matrix_over(corner, 3, 3, REAL), 0,
                (Turn[]){g[0], g[1]}, g);
    }
    for (int r = 0; r < 2; r++) c[r][k] = g[r].c, s[r][k] = g[r].s;
  }
}

// Factor k lies between the spaces k and k + 1, and its sign says which of them its rows face.
static ALWAYS_INLINE void find_step(int size, const InterleavedSweep *w, const double *is_plus,
                                    Index j, const double bulge[3],
                                    StepRotations g[ENTRY_VECTORS]) {
  Pairs next[ENTRY_VECTORS];
  if (!find_pairs(size, w, j, bulge, next)) {
    double c[2][INTERLEAVED], s[2][INTERLEAVED];
    find_pairs_in_turn(size, w, j, bulge, c, s);
    UNROLLED for (Index v = 0; v < ENTRY_VECTORS; v++) {
      Index k = v * LANES;
      next[v] = (Pairs){{load(c[0] + k), load(c[1] + k)}, {load(s[0] + k), load(s[1] + k)}};
    }
  }
  UNROLLED for (Index v = 0; v < ENTRY_VECTORS; v++) {
    const Pairs *before = &next[(v + ENTRY_VECTORS - 1) % ENTRY_VECTORS];
    Vector plus = load(is_plus + v * LANES);
    UNROLLED for (int k = 0; k < 2; k++) {
      Vector c = g[v].spaces.c[k] = shift_lanes(before->c[k], next[v].c[k]);
      Vector s = g[v].spaces.s[k] = shift_lanes(before->s[k], next[v].s[k]);
      g[v].rows.c[k] = choose_lanes(plus, next[v].c[k], c);
      g[v].rows.s[k] = choose_lanes(plus, next[v].s[k], s);
      g[v].columns.c[k] = choose_lanes(plus, c, next[v].c[k]);
      g[v].columns.s[k] = choose_lanes(plus, s, next[v].s[k]);
    }
  }
}

// What the next step depends on: the corner, with the row below it and the column right of it.
static ALWAYS_INLINE void update_corner(int size, const InterleavedSweep *w, Index j, Index v,
                                        const StepRotations *g) {
  double *a = interleaved_entry(w, j, j) + v * LANES;
  Vector x[3][3];
  UNROLLED for (int col = 0; col < size; col++) {
    UNROLLED for (Index i = 0; i < size; i++) x[col][i] =
        load(a + i * INTERLEAVED + column_gap(j, col));
    turn_lanes(size, &g->rows, x[col]);
  }
  UNROLLED for (int i = 0; i < size; i++) {
    Vector line[3] = {x[0][i], x[1][i], x[size - 1][i]};
    turn_lanes(size, &g->columns, line);
    UNROLLED for (int col = 0; col < size; col++) {
      Vector kept = col < i ? join_lanes(v == 0, line[col], splat(0)) : line[col];
      store(a + (Index)i * INTERLEAVED + column_gap(j, col), kept);
    }
  }
  if (j + size <= w->last) turn_lines(RIGHT, size, g->columns, a + (Index)size * INTERLEAVED, j, 1);
  if (j + size <= w->right) turn_lines(LEFT, size, g->rows, a + column_gap(j, size), j + size, 1);
}

static ALWAYS_INLINE void update_the_rest(int size, const InterleavedSweep *w, Index j, Index v,
                                          const StepRotations *g) {
  if (j > w->first && v == 0) {
    double *bulge = interleaved_entry(w, j, j - 1);
    turn_lines(LEFT, size, g->rows, bulge, j - 1, 1);
    UNROLLED for (Index i = 1; i < size; i++) store(bulge + i * INTERLEAVED, splat(0));
  }
  Index next = j + size + 1;
  if (next <= w->right)
    turn_lines(LEFT, size, g->rows, interleaved_entry(w, j, next) + v * LANES, next,
               w->right + 1 - next);
  turn_lines(RIGHT, size, g->columns, interleaved_entry(w, w->top, j) + v * LANES, j, j - w->top);
  if (!w->log) return;
  double *log = w->log + (j - w->first) * 4 * INTERLEAVED + v * LANES;
  UNROLLED for (Index k = 0; k < 2; k++) {
    store(log + 2 * k * INTERLEAVED, g->spaces.c[k]);
    store(log + (2 * k + 1) * INTERLEAVED, g->spaces.s[k]);
  }
}

// The rotations of a step are under way while most of the last step's are applied.
static void simd_sweep_interleaved(const InterleavedSweep *given) {
  const InterleavedSweep copy = *given, *w = &copy; // so that no store can be taken to change it
  double is_plus[INTERLEAVED];
  for (int k = 0; k < INTERLEAVED; k++) is_plus[k] = k >= w->period || w->signs[k] > 0 ? -1 : 1;
  StepRotations g[ENTRY_VECTORS], next[ENTRY_VECTORS];
  find_step(3, w, is_plus, w->first, w->entering, g);
  for (Index j = w->first; j + 2 <= w->last; j++) {
    UNROLLED for (Index v = 0; v < ENTRY_VECTORS; v++) update_corner(3, w, j, v, &g[v]);
    const double *x = interleaved_entry(w, j + 1, j);
    if (j + 2 < w->last)
      find_step(3, w, is_plus, j + 1, (double[]){x[0], x[INTERLEAVED], x[2 * INTERLEAVED]}, next);
    else
      find_step(2, w, is_plus, j + 1, (double[]){x[0], x[INTERLEAVED], 0}, next);
    UNROLLED for (Index v = 0; v < ENTRY_VECTORS; v++) {
      update_the_rest(3, w, j, v, &g[v]);
      g[v] = next[v];
    }
  }
  UNROLLED for (Index v = 0; v < ENTRY_VECTORS; v++) {
    update_corner(2, w, w->last - 1, v, &g[v]);
    update_the_rest(2, w, w->last - 1, v, &g[v]);
  }
}
