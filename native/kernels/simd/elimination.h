// Gauss–Jordan elimination by columns, for matrices that fit the first-level cache.
#pragma once

// Column k becomes column `pivot` times `reciprocal`, column `pivot` takes its place, and each
// other column j loses weights[j] times the new column k.
static ALWAYS_INLINE void eliminate_strip(Strip strip, double *a, Index ld, Index cols, Index k,
                                          Index pivot, double reciprocal, const double *weights) {
  Vector unit[4];
  UNROLLED for (int v = 0; v < strip.vectors; v++) {
    unit[v] = mul(load_strip(strip, a + pivot * ld, v), splat(reciprocal));
    store_strip(strip, a + pivot * ld, v, load_strip(strip, a + k * ld, v));
    store_strip(strip, a + k * ld, v, unit[v]);
  }
  for (Index j = 0; j < cols; j++) {
    if (j == k) continue;
    Vector weight = splat(weights[j]);
    UNROLLED for (int v = 0; v < strip.vectors; v++) {
      store_strip(strip, a + j * ld, v, mul_sub(unit[v], weight, load_strip(strip, a + j * ld, v)));
    }
  }
}

static bool simd_eliminate(const Matrix *stack) {
  const Matrix a = *stack;
  double weights[MOST_ELIMINATED];
  for (Index k = 0; k < a.cols; k++) {
    Index pivot = k;
    double largest = 0;
    for (Index j = 0; j < a.cols; j++) weights[j] = AT(a, k, j);
    for (Index j = k; j < a.cols; j++) {
      double size = fabs(weights[j]);
      pivot = size > largest ? j : pivot;
      largest = larger(size, largest);
    }
    if (!(largest > DBL_MIN)) return false;
    double reciprocal = 1 / weights[pivot];
    weights[pivot] = weights[k];
    // The rows above k have served.
    for (Index i = (k + 1) / LANES * LANES; i < a.rows; i += STRIP_ROWS) {
      Index rows = min_index(STRIP_ROWS, a.rows - i);
      WITH_STRIP(rows, STRIP_VECTORS, eliminate_strip, a.re + i, a.ld, a.cols, k, pivot, reciprocal,
                 weights);
    }
  }
  return true;
}
