// The kernels in plain C. Pairs of doubles let a compiler use whatever vectors its target has.
#include "kernels/kernels.h"

enum { LANES = 2, TILE_VECTORS = 2, TILE_COLS = 4, STRIP_VECTORS = 4, FUSED = 0 };

typedef struct {
  double low, high;
} Vector;

static inline Vector splat(double x) { return (Vector){x, x}; }
static inline Vector load(const double *p) { return (Vector){p[0], p[1]}; }
static inline void store(double *p, Vector v) {
  p[0] = v.low;
  p[1] = v.high;
}
static inline Vector load_first(const double *p, Index count) {
  return (Vector){p[0], count > 1 ? p[1] : 0};
}
static inline void store_first(double *p, Vector v, Index count) {
  p[0] = v.low;
  if (count > 1) p[1] = v.high;
}
static inline Vector add(Vector a, Vector b) { return (Vector){a.low + b.low, a.high + b.high}; }
static inline Vector difference(Vector a, Vector b) {
  return (Vector){a.low - b.low, a.high - b.high};
}
static inline Vector magnitude(Vector a) { return (Vector){fabs(a.low), fabs(a.high)}; }
static inline Vector mul(Vector a, Vector b) { return (Vector){a.low * b.low, a.high * b.high}; }
static inline Vector quotient(Vector a, Vector b) {
  return (Vector){a.low / b.low, a.high / b.high};
}
static inline Vector mul_add(Vector a, Vector b, Vector c) { return add(mul(a, b), c); }
static inline Vector mul_sub(Vector a, Vector b, Vector c) {
  return (Vector){c.low - a.low * b.low, c.high - a.high * b.high};
}
static inline double scalar_mul_add(double a, double b, double c) { return a * b + c; }
static inline Vector join_lanes(int count, Vector a, Vector b) {
  return (Vector){count > 0 ? a.low : b.low, count > 1 ? a.high : b.high};
}
static inline Vector choose_lanes(Vector m, Vector a, Vector b) {
  return (Vector){m.low < 0 ? a.low : b.low, m.high < 0 ? a.high : b.high};
}
static inline Vector shift_lanes(Vector a, Vector b) { return (Vector){a.high, b.low}; }
static inline Vector gather_lanes(const double *p) { return load(p); }
static inline bool all_below(Vector a, Vector b) { return a.low < b.low && a.high < b.high; }
static inline Vector square_root(Vector v) { return (Vector){sqrt(v.low), sqrt(v.high)}; }
static inline double sum_lanes(Vector v) { return v.low + v.high; }

static inline void transpose_vectors(Vector v[LANES]) {
  double corner = v[0].high;
  v[0].high = v[1].low;
  v[1].low = corner;
}

#include "kernels/simd/all.h"

const Kernels portable_kernels = KERNEL_TABLE("portable", NULL);
