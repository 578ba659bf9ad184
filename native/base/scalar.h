// Indices and complex numbers.
#pragma once

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define EPSILON DBL_EPSILON // 2⁻⁵²
#define PI 3.14159265358979323846

typedef ptrdiff_t Index;

static inline Index min_index(Index a, Index b) { return a < b ? a : b; }
static inline Index max_index(Index a, Index b) { return a > b ? a : b; }

// Unlike fmin and fmax these compile to one instruction; a NaN in b comes through.
static inline double smaller(double a, double b) { return a < b ? a : b; }
static inline double larger(double a, double b) { return a > b ? a : b; }

// The e with 2^(e−1) ≤ |x| < 2^e; 0 for zero and for what is not finite.
static inline int exponent_of(double x) {
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  int exponent = (int)(bits >> 52 & 0x7ff);
  if (exponent != 0) return exponent == 0x7ff ? 0 : exponent - 1022;
  (void)frexp(x, &exponent);
  return exponent;
}

// x · 2^e, as ldexp gives it, but inline.
static inline double times_power_of_two(double x, int e) {
  if (e < -1022 || e > 1023) return ldexp(x, e);
  uint64_t bits = (uint64_t)(e + 1023) << 52;
  double power;
  memcpy(&power, &bits, sizeof power);
  return x * power;
}

typedef struct {
  double re, im;
} Complex;

static inline Complex complex_of(double re, double im) {
  Complex z = {re, im};
  return z;
}
static inline Complex c_real(double x) { return complex_of(x, 0); }
static inline Complex c_conj(Complex z) { return complex_of(z.re, -z.im); }
static inline Complex c_neg(Complex z) { return complex_of(-z.re, -z.im); }
static inline Complex c_add(Complex a, Complex b) { return complex_of(a.re + b.re, a.im + b.im); }
static inline Complex c_sub(Complex a, Complex b) { return complex_of(a.re - b.re, a.im - b.im); }
static inline Complex c_scale(double t, Complex z) { return complex_of(t * z.re, t * z.im); }
static inline Complex c_ldexp(Complex z, int e) {
  return complex_of(times_power_of_two(z.re, e), times_power_of_two(z.im, e));
}
static inline Complex c_mul(Complex a, Complex b) {
  return complex_of(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}
static inline bool c_is_zero(Complex z) { return z.re == 0 && z.im == 0; }

// True if a sum of squares has neither overflowed nor lost digits to underflow.
#define LEAST_SAFE_SQUARE 1e-280
static inline bool is_safe_square(double sum) {
  return sum > LEAST_SAFE_SQUARE && sum < 1 / LEAST_SAFE_SQUARE;
}

// |z|², |z|, and the cheaper |Re z| + |Im z|.
static inline double c_abs2(Complex z) { return z.re * z.re + z.im * z.im; }
static inline double c_abs(Complex z) {
  if (z.im == 0) return fabs(z.re);
  double square = c_abs2(z);
  return is_safe_square(square) ? sqrt(square) : hypot(z.re, z.im);
}
static inline double c_abs1(Complex z) { return fabs(z.re) + fabs(z.im); }

// z / |z|, and 1 for z = 0.
static inline Complex c_phase(Complex z) {
  if (z.im == 0) return c_real(z.re < 0 ? -1 : 1);
  if (!is_safe_square(c_abs2(z))) z = c_ldexp(z, -exponent_of(larger(fabs(z.re), fabs(z.im))));
  double modulus = c_abs(z);
  return complex_of(z.re / modulus, z.im / modulus);
}

// a / b without squaring b (Smith, 1962).
static inline Complex c_div(Complex a, Complex b) {
  if (b.im == 0) return complex_of(a.re / b.re, a.im / b.re);
  if (fabs(b.re) >= fabs(b.im)) {
    double ratio = b.im / b.re, denominator = b.re + ratio * b.im;
    return complex_of((a.re + ratio * a.im) / denominator, (a.im - ratio * a.re) / denominator);
  }
  double ratio = b.re / b.im, denominator = b.im + ratio * b.re;
  return complex_of((ratio * a.re + a.im) / denominator, (ratio * a.im - a.re) / denominator);
}

// The root with Re ≥ 0. The larger part comes from a sum, the other from it: nothing cancels.
static inline Complex c_sqrt(Complex z) {
  if (c_is_zero(z)) return c_real(0);
  double large = sqrt(0.5 * c_abs(z) + 0.5 * fabs(z.re)), small = 0.5 * fabs(z.im) / large;
  return z.re >= 0 ? complex_of(large, copysign(small, z.im))
                   : complex_of(small, copysign(large, z.im));
}
