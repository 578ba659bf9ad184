// The kernels for AVX-512F: 32 registers of 8 doubles.
#include "kernels/kernels.h"

#ifdef TARGET_X86_64
#include <immintrin.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f,avx2,fma,prfchw"))),                   \
                             apply_to = function)
#elif defined(__GNUC__)
#pragma GCC target("avx512f,avx2,fma,prfchw")
#endif

enum { LANES = 8, TILE_VECTORS = 4, TILE_COLS = 6, STRIP_VECTORS = 4, FUSED = 1 };

typedef __m512d Vector;

static inline __mmask8 first_lanes(Index count) { return (__mmask8)((1U << count) - 1); }

static inline Vector splat(double x) { return _mm512_set1_pd(x); }
static inline Vector load(const double *p) { return _mm512_loadu_pd(p); }
static inline void store(double *p, Vector v) { _mm512_storeu_pd(p, v); }
static inline Vector load_first(const double *p, Index count) {
  return _mm512_maskz_loadu_pd(first_lanes(count), p);
}
static inline void store_first(double *p, Vector v, Index count) {
  _mm512_mask_storeu_pd(p, first_lanes(count), v);
}
static inline Vector add(Vector a, Vector b) { return _mm512_add_pd(a, b); }
static inline Vector difference(Vector a, Vector b) { return _mm512_sub_pd(a, b); }
static inline Vector magnitude(Vector a) { return _mm512_abs_pd(a); }
static inline Vector mul(Vector a, Vector b) { return _mm512_mul_pd(a, b); }
static inline Vector quotient(Vector a, Vector b) { return _mm512_div_pd(a, b); }
static inline Vector mul_add(Vector a, Vector b, Vector c) { return _mm512_fmadd_pd(a, b, c); }
static inline Vector mul_sub(Vector a, Vector b, Vector c) { return _mm512_fnmadd_pd(a, b, c); }
static inline double scalar_mul_add(double a, double b, double c) { return fma(a, b, c); }
static inline Vector join_lanes(int count, Vector a, Vector b) {
  return _mm512_mask_blend_pd(first_lanes(count), b, a);
}
static inline Vector choose_lanes(Vector m, Vector a, Vector b) {
  return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(m, splat(0), _CMP_LT_OQ), b, a);
}
static inline Vector shift_lanes(Vector a, Vector b) {
  return _mm512_castsi512_pd(
      _mm512_alignr_epi64(_mm512_castpd_si512(b), _mm512_castpd_si512(a), 7));
}
static inline Vector gather_lanes(const double *p) {
  return _mm512_set_pd(p[7], p[6], p[5], p[4], p[3], p[2], p[1], p[0]);
}
static inline bool all_below(Vector a, Vector b) {
  return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ) == 0xff;
}
static inline Vector square_root(Vector v) { return _mm512_sqrt_pd(v); }
static inline double sum_lanes(Vector v) { return _mm512_reduce_add_pd(v); }

// Three rounds exchange single entries, pairs and quadruples.
static ALWAYS_INLINE void transpose_vectors(Vector v[LANES]) {
  Vector t[LANES], u[LANES];
  UNROLLED for (int i = 0; i < 8; i += 2) {
    t[i] = _mm512_unpacklo_pd(v[i], v[i + 1]);
    t[i + 1] = _mm512_unpackhi_pd(v[i], v[i + 1]);
  }
  UNROLLED for (int i = 0; i < 4; i++) {
    int k = i + (i & 2);
    u[k] = _mm512_shuffle_f64x2(t[k], t[k + 2], 0x88);
    u[k + 2] = _mm512_shuffle_f64x2(t[k], t[k + 2], 0xdd);
  }
  UNROLLED for (int i = 0; i < 4; i++) {
    v[i] = _mm512_shuffle_f64x2(u[i], u[i + 4], 0x88);
    v[i + 4] = _mm512_shuffle_f64x2(u[i], u[i + 4], 0xdd);
  }
}

#include "kernels/simd/all.h"

extern const Kernels avx2_kernels;
const Kernels avx512_kernels = KERNEL_TABLE("avx512", &avx2_kernels);

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
