// Products in twice the working precision.
#pragma once

enum { DOUBLED_COLS = 4 };

static ALWAYS_INLINE Vector difference(Vector a, Vector b) { return mul_sub(splat(1), b, a); }

// The leading 26 bits of x (Dekker, 1971).
static ALWAYS_INLINE Vector leading_half(Vector x) {
  Vector spread = mul(x, splat(0x1p27 + 1));
  return difference(spread, difference(spread, x));
}

// c − ab, without the rounding error of ab.
static ALWAYS_INLINE Vector exact_mul_sub(Vector a, Vector b, Vector c) {
  if (FUSED) return mul_sub(a, b, c);
  Vector a1 = leading_half(a), a2 = difference(a, a1), b1 = leading_half(b), b2 = difference(b, b1);
  Vector product = mul(a, b);
  Vector error = mul_sub(a2, b2, mul_sub(a1, b2, mul_sub(a2, b1, mul_sub(a1, b1, product))));
  return add(difference(c, product), error);
}

// high + low += ab, where `low` gathers the rounding errors (Ogita, Rump and Oishi, 2005).
static ALWAYS_INLINE void accumulate(Vector a, Vector b, Vector *high, Vector *low) {
  Vector sum = add(*high, mul(a, b)), taken = difference(sum, *high);
  Vector lost = difference(*high, difference(sum, taken));
  *low = add(*low, difference(lost, exact_mul_sub(a, b, taken)));
  *high = sum;
}

static ALWAYS_INLINE void multiply_doubled_strip(Strip strip, const Tile *tile, double *c_low) {
  Vector high[DOUBLED_COLS], low[DOUBLED_COLS];
  const double *b[DOUBLED_COLS]; // a narrow tile repeats its last column, and stores it once
  UNROLLED for (Index j = 0; j < DOUBLED_COLS; j++) {
    Index source = min_index(j, tile->cols - 1);
    b[j] = tile->b + source * tile->b_ld;
    high[j] = load_strip(strip, tile->c + source * tile->c_ld, 0);
    low[j] = load_strip(strip, c_low + source * tile->c_ld, 0);
  }
  const Vector sign = splat(tile->alpha);
  for (Index p = 0; p < tile->depth; p++) {
    Vector left = mul(sign, load_strip(strip, tile->a + p * tile->a_step, 0));
    UNROLLED for (Index j = 0; j < DOUBLED_COLS; j++) {
      accumulate(left, splat(b[j][p * tile->b_step]), &high[j], &low[j]);
    }
  }
  UNROLLED for (Index j = 0; j < DOUBLED_COLS; j++) {
    if (j >= tile->cols) continue;
    Vector rest = splat(0);
    accumulate(splat(1), low[j], &high[j], &rest);
    store_strip(strip, tile->c + j * tile->c_ld, 0, high[j]);
    store_strip(strip, c_low + j * tile->c_ld, 0, rest);
  }
}

static void simd_multiply_doubled(const Tile *whole, double *c_low) {
  Tile tile = *whole;
  for (Index i = 0; i < whole->rows; i += LANES)
    for (Index j = 0; j < whole->cols; j += DOUBLED_COLS) {
      Index corner = i + j * tile.c_ld;
      tile.cols = min_index(DOUBLED_COLS, whole->cols - j);
      tile.a = whole->a + i;
      tile.b = whole->b + j * tile.b_ld;
      tile.c = whole->c + corner;
      if (whole->rows - i >= LANES)
        multiply_doubled_strip(strip_of(1, LANES), &tile, c_low + corner);
      else
        multiply_doubled_strip(strip_of(1, whole->rows - i), &tile, c_low + corner);
    }
}
