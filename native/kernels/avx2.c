// The kernels for AVX2 with FMA: 16 registers of 4 doubles.
#include "kernels/kernels.h"

#ifdef TARGET_X86_64
#include <immintrin.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma,prfchw"))), apply_to = function)
#elif defined(__GNUC__)
#pragma GCC target("avx2,fma,prfchw")
#endif

enum { LANES = 4, TILE_VECTORS = 3, TILE_COLS = 4, STRIP_VECTORS = 4, FUSED = 1 };

typedef __m256d Vector;

static inline __m256i first_lanes(Index count) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_set_epi64x(3, 2, 1, 0));
}

static inline Vector splat(double x) { return _mm256_set1_pd(x); }
static inline Vector load(const double *p) { return _mm256_loadu_pd(p); }
static inline void store(double *p, Vector v) { _mm256_storeu_pd(p, v); }
static inline Vector load_first(const double *p, Index count) {
  return _mm256_maskload_pd(p, first_lanes(count));
}
// Masked stores are slow on many processors that have AVX2.
static inline void store_first(double *p, Vector v, Index count) {
  __m128d low = _mm256_castpd256_pd128(v);
  if (count == LANES) store(p, v);
  if (count == 3) _mm_store_sd(p + 2, _mm256_extractf128_pd(v, 1));
  if (count == 3 || count == 2) _mm_storeu_pd(p, low);
  if (count == 1) _mm_store_sd(p, low);
}
static inline Vector add(Vector a, Vector b) { return _mm256_add_pd(a, b); }
static inline Vector difference(Vector a, Vector b) { return _mm256_sub_pd(a, b); }
static inline Vector magnitude(Vector a) { return _mm256_andnot_pd(splat(-0.0), a); }
static inline Vector mul(Vector a, Vector b) { return _mm256_mul_pd(a, b); }
static inline Vector quotient(Vector a, Vector b) { return _mm256_div_pd(a, b); }
static inline Vector mul_add(Vector a, Vector b, Vector c) { return _mm256_fmadd_pd(a, b, c); }
static inline Vector mul_sub(Vector a, Vector b, Vector c) { return _mm256_fnmadd_pd(a, b, c); }
static inline double scalar_mul_add(double a, double b, double c) { return fma(a, b, c); }
static inline Vector join_lanes(int count, Vector a, Vector b) {
  return _mm256_blendv_pd(b, a, _mm256_castsi256_pd(first_lanes(count)));
}
static inline Vector choose_lanes(Vector m, Vector a, Vector b) {
  return _mm256_blendv_pd(b, a, m);
}
static inline Vector shift_lanes(Vector a, Vector b) {
  return _mm256_shuffle_pd(_mm256_permute2f128_pd(a, b, 0x21), b, 0x5);
}
static inline Vector gather_lanes(const double *p) { return _mm256_set_pd(p[3], p[2], p[1], p[0]); }
static inline bool all_below(Vector a, Vector b) {
  return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ)) == 0xf;
}
static inline Vector square_root(Vector v) { return _mm256_sqrt_pd(v); }
static inline double sum_lanes(Vector v) {
  __m128d pair = _mm_add_pd(_mm256_castpd256_pd128(v), _mm256_extractf128_pd(v, 1));
  return _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

static ALWAYS_INLINE void transpose_vectors(Vector v[LANES]) {
  Vector even01 = _mm256_unpacklo_pd(v[0], v[1]), odd01 = _mm256_unpackhi_pd(v[0], v[1]);
  Vector even23 = _mm256_unpacklo_pd(v[2], v[3]), odd23 = _mm256_unpackhi_pd(v[2], v[3]);
  v[0] = _mm256_permute2f128_pd(even01, even23, 0x20);
  v[1] = _mm256_permute2f128_pd(odd01, odd23, 0x20);
  v[2] = _mm256_permute2f128_pd(even01, even23, 0x31);
  v[3] = _mm256_permute2f128_pd(odd01, odd23, 0x31);
}

#include "kernels/simd/all.h"

const Kernels avx2_kernels = KERNEL_TABLE("avx2", NULL);

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
