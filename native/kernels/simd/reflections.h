// One reflector, on a strip that stays in registers or in the first-level cache.
#pragma once

// A := A − τ(Av)vᵀ on a strip of rows.
static ALWAYS_INLINE void reflect_strip_of_rows(Strip strip, double *a, Index ld, Index cols,
                                                const double *v, double tau) {
  Vector sum[4];
  UNROLLED for (int s = 0; s < strip.vectors; s++) sum[s] = splat(0);
  for (Index j = 0; j < cols; j++) {
    UNROLLED for (int s = 0; s < strip.vectors; s++) {
      sum[s] = mul_add(load_strip(strip, a + j * ld, s), splat(v[j]), sum[s]);
    }
  }
  UNROLLED for (int s = 0; s < strip.vectors; s++) sum[s] = mul(splat(tau), sum[s]);
  for (Index j = cols - 1; j >= 0; j--) {
    Vector x[4];
    UNROLLED for (int s = 0; s < strip.vectors; s++) x[s] = load_strip(strip, a + j * ld, s);
    UNROLLED for (int s = 0; s < strip.vectors; s++) {
      store_strip(strip, a + j * ld, s, mul_sub(sum[s], splat(v[j]), x[s]));
    }
  }
}

static void simd_reflect_rows(const Matrix *a, const double *v, double tau) {
  for (Index i = 0; i < a->rows; i += STRIP_ROWS)
    WITH_STRIP(min_index(STRIP_ROWS, a->rows - i), STRIP_VECTORS, reflect_strip_of_rows, a->re + i,
               a->ld, a->cols, v, tau);
}
