// Continuous and discrete time, and what each calls stable.
#pragma once

#include "base/scalar.h"

typedef enum { CONTINUOUS, DISCRETE } TimeDomain;

// How far λ lies inside the region of stability: −Re λ, or 1 − |λ|. It is −∞ for λ = ∞.
static inline double stability_margin(TimeDomain domain, Complex lambda) {
  return domain == CONTINUOUS ? -lambda.re : 1 - c_abs(lambda);
}
