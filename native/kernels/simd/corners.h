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

// A diagonal block of a triangular matrix, as a descending chain on the right meets it. An
// ascending chain on the left meets the same in the block's mirror image in its antidiagonal.
typedef struct {
  double *t; // entry (i, j) is t[i·row_step + j·column_step]
  Index row_step, column_step;
  const double *first_row; // right of the diagonal, with the earlier rotations of the rows
  double *corners;         // the entries (k, k + 1) just after the rotations at k
  Index step;              // in these two
} Frame;

#define IN_FRAME(f, i, j) ((f).t[(i) * (f).row_step + (j) * (f).column_step])

static void pass_corners_in_turn(Frame f, Index count, const Rotation *in, Rotation *out) {
  double row[LANES];
  for (Index k = 0; k < count; k++) row[k] = f.first_row[k * f.step];
  for (Index k = 0; k < count; k++) {
    Turn h =
        pass_corner(RIGHT, turn_of(in[k]), &IN_FRAME(f, k, k), &row[k], &IN_FRAME(f, k + 1, k + 1));
    out[k] = rotation_of(h);
    f.corners[k * f.step] = row[k];
    for (Index j = k + 1; j < count; j++)
      row[j] = scalar_mul_add(-h.s, row[j], h.c * IN_FRAME(f, k + 1, j + 1));
  }
}

// The same with no square root on the way from one rotation to the
// next: the carried row and diagonal entry are kept times σ, the product of the new diagonal
// entries so far. Returns false, with T unchanged, if σ leaves the range or a fill is zero.
static ALWAYS_INLINE bool pass_corners_unscaled(Frame f, Index count, const Rotation *in,
                                                Rotation *out) {
  double row[LANES], diagonal[LANES] = {0}, a = IN_FRAME(f, 0, 0), square = 1, sigma = 1,
                     inverse = 1;
  UNROLLED for (Index k = 0; k < LANES; k++) row[k] = k < count ? f.first_row[k * f.step] : 0;
  UNROLLED for (Index k = 0; k < LANES; k++) {
    if (k >= count) continue;
    Turn g = turn_of(in[k]);
    double d = IN_FRAME(f, k + 1, k + 1), fill = g.s * d;
    double x = scalar_mul_add(g.s, row[k], g.c * a);
    double corner = scalar_mul_add(-g.s, a, g.c * row[k]) * inverse;
    UNROLLED for (Index j = k + 1; j < LANES; j++) {
      if (j < count) row[j] = scalar_mul_add(x, IN_FRAME(f, k + 1, j + 1), -fill * row[j]);
    }
    square = scalar_mul_add(x, x, fill * fill * square);
    if (fill == 0 || !is_safe_square(square)) return false;
    double next_sigma = sqrt(square), next_inverse = 1 / next_sigma;
    Turn h = {x * next_inverse, fill * sigma * next_inverse};
    out[k] = rotation_of(h);
    f.corners[k * f.step] = scalar_mul_add(h.s, g.c * d, h.c * corner);
    diagonal[k] = next_sigma * inverse;
    a *= d, sigma = next_sigma, inverse = next_inverse;
  }
  UNROLLED for (Index k = 0; k < LANES; k++) {
    if (k < count) IN_FRAME(f, k, k) = diagonal[k];
  }
  IN_FRAME(f, count, count) = a * inverse;
  return true;
}

// Finds the rotations that at most LANES others turn into, the new diagonal, and the corners.
static ALWAYS_INLINE void pass_corners(Frame f, Index count, const Rotation *in, Rotation *out) {
  if (!pass_corners_unscaled(f, count, in, out)) pass_corners_in_turn(f, count, in, out);
}

static Rotation simd_pass_rotation(const Matrix *t, Side entry, Index j, Rotation in) {
  Turn g = turn_of(in);
  Turn h = pass_corner(entry, g, &AT(*t, j, j), &AT(*t, j, j + 1), &AT(*t, j + 1, j + 1));
  if (j + 2 < t->cols)
    turn_rows(1, entry == LEFT ? &g : &h, &AT(*t, j, j + 2), t->ld, t->cols - j - 2);
  turn_columns(1, entry == LEFT ? &h : &g, &AT(*t, 0, j), t->ld, j);
  return rotation_of(h);
}
