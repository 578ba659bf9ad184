// Products in twice the working precision.
#pragma once

// Sums of up to SHORT_DEPTH terms are too short to repay a bound on them.
enum { DOUBLED_COLS = 4, DOUBLED_VECTORS = TILE_VECTORS / 2, SHORT_DEPTH = 16 };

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

// The same in half the operations, for a `high` so large that ab changes it by less than half: then
// what it takes of ab is exactly the difference of its two values.
static ALWAYS_INLINE void accumulate_on_offset(Vector a, Vector b, Vector *high, Vector *low) {
  Vector sum = mul_add(a, b, *high);
  *low = difference(*low, exact_mul_sub(a, b, difference(sum, *high)));
  *high = sum;
}

typedef Vector DoubledTile[DOUBLED_COLS][2];
typedef enum { BOUND, COMPENSATED, ON_OFFSET } Summation;

// Adds |A||B| to `high`, or AB to high + low. A narrow tile repeats its last column.
static ALWAYS_INLINE void sum_products(Summation how, Strip strip, const Tile *tile,
                                       DoubledTile high, DoubledTile low) {
  const double *b[DOUBLED_COLS];
  UNROLLED for (Index j = 0; j < DOUBLED_COLS; j++) {
    b[j] = tile->b + min_index(j, tile->cols - 1) * tile->b_ld;
  }
  for (Index p = 0; p < tile->depth; p++) {
    UNROLLED for (int v = 0; v < strip.vectors; v++) {
      Vector left = load_strip(strip, tile->a + p * tile->a_step, v);
      UNROLLED for (Index j = 0; j < DOUBLED_COLS; j++) {
        Vector right = splat(b[j][p]);
        if (how == BOUND) high[j][v] = mul_add(magnitude(left), magnitude(right), high[j][v]);
        if (how == COMPENSATED) accumulate(left, right, &high[j][v], &low[j][v]);
        if (how == ON_OFFSET) accumulate_on_offset(left, right, &high[j][v], &low[j][v]);
      }
    }
  }
}

// Over the columns j of a tile, and the vectors v of each.
#define FOR_EACH_VECTOR(strip)                                                                     \
  UNROLLED for (Index j = 0; j < DOUBLED_COLS; j++)                                                \
      UNROLLED for (int v = 0; v < (strip).vectors; v++)

// Each entry of a long product is summed on top of its own offset, three times that of |A||B|.
static ALWAYS_INLINE void multiply_doubled_strip(Strip strip, const Tile *tile, double *c_low) {
  DoubledTile high, low, offset;
  FOR_EACH_VECTOR(strip) high[j][v] = low[j][v] = splat(0);
  if (tile->depth <= SHORT_DEPTH) {
    sum_products(COMPENSATED, strip, tile, high, low);
  } else {
    sum_products(BOUND, strip, tile, high, low);
    FOR_EACH_VECTOR(strip) high[j][v] = offset[j][v] = mul(splat(3), high[j][v]);
    sum_products(ON_OFFSET, strip, tile, high, low);
    FOR_EACH_VECTOR(strip) high[j][v] = difference(high[j][v], offset[j][v]);
  }

  const Vector sign = splat(tile->alpha);
  FOR_EACH_VECTOR(strip) {
    if (j >= tile->cols) continue;
    Vector sum = load_strip(strip, tile->c + j * tile->c_ld, v), rest = splat(0);
    Vector errors = mul_add(sign, low[j][v], load_strip(strip, c_low + j * tile->c_ld, v));
    accumulate(sign, high[j][v], &sum, &errors);
    accumulate(splat(1), errors, &sum, &rest);
    store_strip(strip, tile->c + j * tile->c_ld, v, sum);
    store_strip(strip, c_low + j * tile->c_ld, v, rest);
  }
}

static void simd_multiply_doubled(const Tile *whole, double *c_low) {
  const Index height = (Index)DOUBLED_VECTORS * LANES;
  Tile tile = *whole;
  for (Index i = 0; i < whole->rows; i += height)
    for (Index j = 0; j < whole->cols; j += DOUBLED_COLS) {
      Index corner = i + j * tile.c_ld, rows = min_index(height, whole->rows - i);
      tile.cols = min_index(DOUBLED_COLS, whole->cols - j);
      tile.a = whole->a + i;
      tile.b = whole->b + j * tile.b_ld;
      tile.c = whole->c + corner;
      if (rows == height)
        multiply_doubled_strip((Strip){DOUBLED_VECTORS, LANES}, &tile, c_low + corner);
      else if (DOUBLED_VECTORS > 1 && rows > LANES)
        multiply_doubled_strip(strip_of(2, rows), &tile, c_low + corner);
      else
        multiply_doubled_strip(strip_of(1, rows), &tile, c_low + corner);
    }
}
