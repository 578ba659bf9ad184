// Numbers beyond the range of double, as long products give them.
#pragma once

#include "base/scalar.h"

// mantissa · 2^exponent, where the larger part of the mantissa lies in [½, 1). Zero has the
// mantissa 0, infinity the mantissa (∞, 0), the indeterminate 0/0 a NaN; all three the exponent 0.
typedef struct {
  Complex mantissa;
  int exponent;
} Scaled;

static inline Scaled scaled_of(Complex z, int exponent) {
  Scaled x = {z, 0};
  double size = larger(fabs(z.re), fabs(z.im));
  if (size == 0 || !isfinite(size)) return x;
  int shift = exponent_of(size);
  x.mantissa = c_ldexp(z, -shift);
  x.exponent = exponent + shift;
  return x;
}

static inline bool scaled_is_zero(Scaled x) { return c_is_zero(x.mantissa); }
static inline bool scaled_is_infinite(Scaled x) { return isinf(x.mantissa.re); }
static inline bool scaled_is_indeterminate(Scaled x) { return isnan(x.mantissa.re); }

// The product and the quotient of finite numbers.
static inline Scaled scaled_mul(Scaled a, Scaled b) {
  return scaled_of(c_mul(a.mantissa, b.mantissa), a.exponent + b.exponent);
}
static inline Scaled scaled_div(Scaled a, Scaled b) {
  return scaled_of(c_div(a.mantissa, b.mantissa), a.exponent - b.exponent);
}

static inline Scaled scaled_neg(Scaled x) { return (Scaled){c_neg(x.mantissa), x.exponent}; }

// x / 2^exponent as a plain number.
static inline Complex scaled_in_units(Scaled x, int exponent) {
  return c_ldexp(x.mantissa, x.exponent - exponent);
}

// The sum and the difference of finite numbers.
static inline Scaled scaled_add(Scaled a, Scaled b) {
  if (scaled_is_zero(a) || scaled_is_zero(b)) return scaled_is_zero(a) ? b : a;
  int exponent = a.exponent > b.exponent ? a.exponent : b.exponent;
  return scaled_of(c_add(scaled_in_units(a, exponent), scaled_in_units(b, exponent)), exponent);
}
static inline Scaled scaled_sub(Scaled a, Scaled b) { return scaled_add(a, scaled_neg(b)); }

// The root with Re ≥ 0 of a finite number.
static inline Scaled scaled_sqrt(Scaled x) {
  int half = x.exponent / 2;
  return scaled_of(c_sqrt(scaled_in_units(x, 2 * half)), half);
}

// log₂|x|, to compare moduli.
static inline double scaled_log2(Scaled x) { return log2(c_abs(x.mantissa)) + x.exponent; }

// The nearest double: 0 on underflow, (∞, 0) on overflow.
static inline Complex scaled_value(Scaled x) {
  Complex z = c_ldexp(x.mantissa, x.exponent);
  return isinf(z.re) || isinf(z.im) ? c_real(INFINITY) : z;
}
