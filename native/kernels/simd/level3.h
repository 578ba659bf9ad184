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

// xⱼ := (xⱼ − Σ_{i<j} xᵢ uᵢⱼ) / uⱼⱼ, column after column.
static ALWAYS_INLINE void substitute_strip(Strip strip, double *x, Index ld, Index cols,
                                           const double *u, Index u_step, Index u_ld, bool unit) {
  for (Index j = 0; j < cols; j++) {
    Vector sum[4];
    UNROLLED for (int v = 0; v < strip.vectors; v++) sum[v] = load_strip(strip, x + j * ld, v);
    for (Index i = 0; i < j; i++) {
      Vector weight = splat(u[i * u_step + j * u_ld]);
      UNROLLED for (int v = 0; v < strip.vectors; v++) {
        sum[v] = mul_sub(load_strip(strip, x + i * ld, v), weight, sum[v]);
      }
    }
    Vector pivot = splat(u[j * (u_step + u_ld)]);
    UNROLLED for (int v = 0; v < strip.vectors; v++) {
      store_strip(strip, x + j * ld, v, unit ? sum[v] : quotient(sum[v], pivot));
    }
  }
}

static void simd_substitute(const Matrix *x, const double *u, Index u_step, Index u_ld, bool unit) {
  for (Index i = 0; i < x->rows; i += STRIP_ROWS) {
    Index rows = min_index(STRIP_ROWS, x->rows - i);
    WITH_STRIP(rows, STRIP_VECTORS, substitute_strip, x->re + i, x->ld, x->cols, u, u_step, u_ld,
               unit);
  }
}
