// Real rotations that pass through a triangular matrix near its diagonal, where each one is
// computed from the last. Here the delay of the square root sets the pace, not the arithmetic.
#pragma once

typedef struct {
  double c, s;
} Turn;

static ALWAYS_INLINE Turn turn_of(Rotation g) { return (Turn){g.c, g.s.re}; }
static ALWAYS_INLINE Rotation rotation_of(Turn g) { return (Rotation){g.c, {g.s, 0}}; }

// (x, y) := (cx + sy, cy − sx).
static ALWAYS_INLINE void turn(Turn g, double *x, double *y) {
  double first = *x, second = *y;
  *x = scalar_mul_add(g.c, first, g.s * second);
  *y = scalar_mul_add(-g.s, first, g.c * second);
}

static ALWAYS_INLINE void turn_vectors(Turn g, Vector *x, Vector *y) {
  Vector c = splat(g.c), s = splat(g.s), first = *x, second = *y;
  *x = mul_add(c, first, mul(s, second));
  *y = mul_sub(s, first, mul(c, second));
}

// The functions below take `count` rotations, 1 or 2, for count + 1 adjacent lines: g[0] acts on
// the last two of them.
static ALWAYS_INLINE void turn_column_tops(Strip strip, int count, const Turn *g, double *a,
                                           Index ld) {
  Vector x[3];
  UNROLLED for (int k = 0; k <= count; k++) x[k] = load_strip(strip, a + k * ld, 0);
  UNROLLED for (int k = 0; k < count; k++) turn_vectors(g[k], &x[count - 1 - k], &x[count - k]);
  UNROLLED for (int k = 0; k <= count; k++) store_strip(strip, a + k * ld, 0, x[k]);
}

static ALWAYS_INLINE void turn_columns(int count, const Turn *g, double *a, Index ld, Index rows) {
  Index i = 0;
  for (; i + LANES <= rows; i += LANES) turn_column_tops(strip_of(1, LANES), count, g, a + i, ld);
  if (i < rows) turn_column_tops(strip_of(1, rows - i), count, g, a + i, ld);
}

static ALWAYS_INLINE void turn_rows(int count, const Turn *g, double *a, Index ld, Index cols) {
  for (Index j = 0; j < cols; j++) {
    double *x = a + j * ld;
    UNROLLED for (int k = 0; k < count; k++) turn(g[k], &x[count - 1 - k], &x[count - k]);
  }
}

// Applies g to one side of [a b; 0 d], and returns the rotation of the other side that keeps it
// triangular. The second diagonal entry comes from the determinant, so it keeps its relative
// accuracy, and a zero stays a zero.
static ALWAYS_INLINE Turn pass_corner(Side entry, Turn g, double *a, double *b, double *d) {
  double *near = entry == RIGHT ? a : d, *far = entry == RIGHT ? d : a;
  double s = entry == RIGHT ? g.s : -g.s, determinant = *a * *d;
  double x = scalar_mul_add(s, *b, g.c * *near), fill = g.s * *far;
  double corner = scalar_mul_add(-s, *near, g.c * *b), other = g.c * *far;
  double square = scalar_mul_add(x, x, fill * fill);
  Turn out;
  if (fill != 0 && is_safe_square(square)) {
    double r = sqrt(square);
    out = (Turn){x / r, fill / r};
    *near = r;
    *far = determinant / r;
  } else {
    out = turn_of(real_rotation_toward(x, fill));
    *near = out.c * x + out.s * fill;
    *far = out.c * other - (entry == RIGHT ? out.s : -out.s) * corner;
  }
  *b = scalar_mul_add(entry == RIGHT ? out.s : -out.s, other, out.c * corner);
  return out;
}

// The next corner needs just one entry off this one: that to its right when descending, that above
// it when ascending. The others take their rotations one step late, during the next square root.
static ALWAYS_INLINE void pass_chain_from(Side entry, int step, Matrix t, Chain in, Rotation *out) {
  Index j = step > 0 ? in.first : in.first - 1;
  Turn left = {1, 0}, right = {1, 0};
  for (Index i = 0; i <= in.count; i++, j += step) {
    Turn late_left = left, late_right = right;
    if (i < in.count) {
      Turn g = {in.rotations[i].c, step * in.rotations[i].s.re}; // ascending, the lines are swapped
      Turn h = pass_corner(entry, g, &AT(t, j, j), &AT(t, j, j + 1), &AT(t, j + 1, j + 1));
      out[i] = (Rotation){h.c, {step * h.s, 0}};
      left = entry == LEFT ? g : h;
      right = entry == LEFT ? h : g;
    }
    if (i > 0) {
      Index late = j - step, from = late + (step > 0 ? 3 : 2);
      if (from < t.cols) turn_rows(1, &late_left, &AT(t, late, from), t.ld, t.cols - from);
      turn_columns(1, &late_right, &AT(t, 0, late), t.ld, step > 0 ? late : late - 1);
    }
    if (i == in.count) break;
    if (step > 0 && j + 2 < t.cols) turn(left, &AT(t, j, j + 2), &AT(t, j + 1, j + 2));
    if (step < 0 && j > 0) turn(right, &AT(t, j - 1, j), &AT(t, j - 1, j + 1));
  }
}

static void simd_pass_chain(const Matrix *t, Side entry, const Chain *in, Rotation *out) {
  if (entry == LEFT && in->step > 0) pass_chain_from(LEFT, 1, *t, *in, out);
  if (entry == LEFT && in->step < 0) pass_chain_from(LEFT, -1, *t, *in, out);
  if (entry == RIGHT && in->step > 0) pass_chain_from(RIGHT, 1, *t, *in, out);
  if (entry == RIGHT && in->step < 0) pass_chain_from(RIGHT, -1, *t, *in, out);
}
