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

static ALWAYS_INLINE void pass_chain_from(Side entry, Matrix t, Chain in, Rotation *out) {
  double sense = (double)in.step; // an ascending chain names its lines in reverse
  Index j = in.step > 0 ? in.first : in.first - 1;
  for (Index i = 0; i < in.count; i++, j += in.step) {
    Turn g = {in.rotations[i].c, sense * in.rotations[i].s.re};
    Turn h = pass_corner(entry, g, &AT(t, j, j), &AT(t, j, j + 1), &AT(t, j + 1, j + 1));
    out[i] = (Rotation){h.c, {sense * h.s, 0}};
    turn_rows(1, entry == LEFT ? &g : &h, t.re + j + (j + 2) * t.ld, t.ld, t.cols - j - 2);
    turn_columns(1, entry == LEFT ? &h : &g, &AT(t, 0, j), t.ld, j);
  }
}

static void simd_pass_chain(const Matrix *t, Side entry, const Chain *in, Rotation *out) {
  if (entry == LEFT)
    pass_chain_from(LEFT, *t, *in, out);
  else
    pass_chain_from(RIGHT, *t, *in, out);
}

static ALWAYS_INLINE void pass_pair_from(Side entry, Matrix t, Index j, Rotation pair[2]) {
  Turn in[2] = {turn_of(pair[0]), turn_of(pair[1])}, out[2];
  const Turn *left = entry == LEFT ? in : out, *right = entry == LEFT ? out : in;
  double *x = &AT(t, j, j), *y = x + t.ld, *z = y + t.ld;
  double t00 = x[0], t01 = y[0], t11 = y[1], t02 = z[0], t12 = z[1], t22 = z[2];
  out[0] = pass_corner(entry, in[0], &t11, &t12, &t22);
  turn(right[0], &t01, &t02);
  out[1] = pass_corner(entry, in[1], &t00, &t01, &t11);
  turn(left[1], &t02, &t12);
  x[0] = t00, y[0] = t01, y[1] = t11, z[0] = t02, z[1] = t12, z[2] = t22;
  pair[0] = rotation_of(out[0]);
  pair[1] = rotation_of(out[1]);
  turn_rows(2, left, z + t.ld, t.ld, t.cols - j - 3);
  turn_columns(2, right, x - j, t.ld, j);
}

static void simd_pass_pair(const Matrix *t, Side entry, Index j, Rotation pair[2]) {
  if (entry == LEFT)
    pass_pair_from(LEFT, *t, j, pair);
  else
    pass_pair_from(RIGHT, *t, j, pair);
}

static void simd_rotate_by_pair(const Matrix *a, Side side, Index j, const Rotation pair[2]) {
  Turn g[2] = {turn_of(pair[0]), turn_of(pair[1])};
  if (side == LEFT)
    turn_rows(2, g, &AT(*a, j, 0), a->ld, a->cols);
  else
    turn_columns(2, g, &AT(*a, 0, j), a->ld, a->rows);
}
