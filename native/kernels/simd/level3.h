// The tiles of matrix products and triangular solves.
#pragma once

static ALWAYS_INLINE void multiply_strip(Strip strip, const Tile *tile) {
  Vector sum[TILE_COLS][4];
  Index b_column[TILE_COLS]; // a narrow tile repeats its last column, and stores it once
  UNROLLED for (Index j = 0; j < TILE_COLS; j++) {
    b_column[j] = min_index(j, tile->cols - 1) * tile->b_ld;
    UNROLLED for (int v = 0; v < strip.vectors; v++) sum[j][v] = splat(0);
  }

  const double *a = tile->a, *b = tile->b;
  const Index a_step = tile->a_step, b_step = tile->b_step;
  for (Index p = tile->depth; p > 0; p--, a += a_step, b += b_step) {
    Vector left[4];
    UNROLLED for (int v = 0; v < strip.vectors; v++) left[v] = load_strip(strip, a, v);
    UNROLLED for (Index j = 0; j < TILE_COLS; j++) {
      Vector right = splat(b[b_column[j]]);
      UNROLLED for (int v = 0; v < strip.vectors; v++) {
        sum[j][v] = mul_add(left[v], right, sum[j][v]);
      }
    }
  }

  const Vector alpha = splat(tile->alpha), beta = splat(tile->beta);
  const bool accumulate = tile->beta != 0;
  const Index cols = tile->cols, c_ld = tile->c_ld;
  double *const c = tile->c;
  UNROLLED for (Index j = 0; j < TILE_COLS; j++) {
    UNROLLED for (int v = 0; v < strip.vectors; v++) {
      if (j >= cols) continue;
      Vector result = mul(alpha, sum[j][v]);
      if (accumulate) result = mul_add(beta, load_strip(strip, c + j * c_ld, v), result);
      store_strip(strip, c + j * c_ld, v, result);
    }
  }
}

static void simd_multiply_tile(const Tile *tile) {
  WITH_STRIP(tile->rows, TILE_VECTORS, multiply_strip, tile);
}

static ALWAYS_INLINE void pack_strip(Strip strip, const double *a, Index ld, Index cols,
                                     double *packed) {
  for (Index j = 0; j < cols; j++, a += ld, packed += TILE_ROWS) {
    UNROLLED for (Index v = 0; v < strip.vectors; v++) {
      store(packed + v * LANES, load_strip(strip, a, v));
    }
  }
}

static void simd_pack_strips(const Matrix *a, double *packed) {
  for (Index i = 0; i < a->rows; i += TILE_ROWS) {
    Index rows = min_index(TILE_ROWS, a->rows - i);
    WITH_STRIP(rows, TILE_VECTORS, pack_strip, a->re + i, a->ld, a->cols, packed + i * a->cols);
  }
}

// xⱼ := (xⱼ − Σ_{i<j} xᵢ uᵢⱼ) / uⱼⱼ for `count` columns from `first` on, which stay in registers.
static ALWAYS_INLINE void substitute_tile(Strip strip, int count, Index first, double *x, Index ld,
                                          const double *u, Index u_step, Index u_ld, bool unit) {
  Vector sum[TILE_COLS][4];
  u += first * u_ld;
  UNROLLED for (int j = 0; j < count; j++) {
    UNROLLED for (int v = 0; v < strip.vectors; v++) {
      sum[j][v] = load_strip(strip, x + (first + j) * ld, v);
    }
  }
  for (Index i = 0; i < first; i++, x += ld, u += u_step) {
    Vector known[4];
    UNROLLED for (int v = 0; v < strip.vectors; v++) known[v] = load_strip(strip, x, v);
    UNROLLED for (int j = 0; j < count; j++) {
      Vector weight = splat(u[j * u_ld]);
      UNROLLED for (int v = 0; v < strip.vectors; v++) {
        sum[j][v] = mul_sub(known[v], weight, sum[j][v]);
      }
    }
  }
  UNROLLED for (int i = 0; i < count; i++) {
    UNROLLED for (int v = 0; v < strip.vectors; v++) {
      if (!unit) sum[i][v] = quotient(sum[i][v], splat(u[i * (u_step + u_ld)]));
      store_strip(strip, x + i * ld, v, sum[i][v]);
      UNROLLED for (int j = i + 1; j < count; j++) {
        sum[j][v] = mul_sub(sum[i][v], splat(u[i * u_step + j * u_ld]), sum[j][v]);
      }
    }
  }
}

// The odd columns come first, where they have least to subtract.
static ALWAYS_INLINE void substitute_strip(Strip strip, double *x, Index ld, Index cols,
                                           const double *u, Index u_step, Index u_ld, bool unit) {
  Index j = 0;
  for (; j < cols % TILE_COLS; j++) substitute_tile(strip, 1, j, x, ld, u, u_step, u_ld, unit);
  for (; j < cols; j += TILE_COLS)
    substitute_tile(strip, TILE_COLS, j, x, ld, u, u_step, u_ld, unit);
}

static void simd_substitute(const Matrix *x, const double *u, Index u_step, Index u_ld, bool unit) {
  for (Index i = 0; i < x->rows; i += TILE_ROWS) {
    Index rows = min_index(TILE_ROWS, x->rows - i);
    WITH_STRIP(rows, TILE_VECTORS, substitute_strip, x->re + i, x->ld, x->cols, u, u_step, u_ld,
               unit);
  }
}
