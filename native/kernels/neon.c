// The kernels for 64-bit NEON: 32 registers of 2 doubles.
#include "kernels/kernels.h"

#ifdef TARGET_ARM64
#include <arm_neon.h>

enum { LANES = 2, TILE_VECTORS = 4, TILE_COLS = 6, STRIP_VECTORS = 4, FUSED = 1 };

typedef float64x2_t Vector;

static inline Vector splat(double x) { return vdupq_n_f64(x); }
static inline Vector load(const double *p) { return vld1q_f64(p); }
static inline void store(double *p, Vector v) { vst1q_f64(p, v); }
static inline Vector load_first(const double *p, Index count) {
  return count > 1 ? load(p) : vsetq_lane_f64(*p, splat(0), 0);
}
static inline void store_first(double *p, Vector v, Index count) {
  if (count > 1)
    store(p, v);
  else
    *p = vgetq_lane_f64(v, 0);
}
static inline Vector add(Vector a, Vector b) { return vaddq_f64(a, b); }
static inline Vector difference(Vector a, Vector b) { return vsubq_f64(a, b); }
static inline Vector magnitude(Vector a) { return vabsq_f64(a); }
static inline Vector mul(Vector a, Vector b) { return vmulq_f64(a, b); }
static inline Vector quotient(Vector a, Vector b) { return vdivq_f64(a, b); }
static inline Vector mul_add(Vector a, Vector b, Vector c) { return vfmaq_f64(c, a, b); }
static inline Vector mul_sub(Vector a, Vector b, Vector c) { return vfmsq_f64(c, a, b); }
static inline double scalar_mul_add(double a, double b, double c) { return fma(a, b, c); }
static inline Vector join_lanes(int count, Vector a, Vector b) {
  return count > 1 ? a : count > 0 ? vcopyq_laneq_f64(b, 0, a, 0) : b;
}
static inline Vector choose_lanes(Vector m, Vector a, Vector b) {
  return vbslq_f64(vcltzq_f64(m), a, b);
}
static inline Vector shift_lanes(Vector a, Vector b) { return vextq_f64(a, b, 1); }
static inline Vector gather_lanes(const double *p) { return vsetq_lane_f64(p[1], splat(p[0]), 1); }
static inline bool all_below(Vector a, Vector b) {
  return vminvq_u32(vreinterpretq_u32_u64(vcltq_f64(a, b))) != 0;
}
static inline Vector square_root(Vector v) { return vsqrtq_f64(v); }
static inline double sum_lanes(Vector v) { return vaddvq_f64(v); }

static inline void transpose_vectors(Vector v[LANES]) {
  Vector first = vzip1q_f64(v[0], v[1]);
  v[1] = vzip2q_f64(v[0], v[1]);
  v[0] = first;
}

#include "kernels/simd/all.h"

const Kernels neon_kernels = KERNEL_TABLE("neon", NULL);
#endif
