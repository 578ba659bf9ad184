// The least closed-loop H∞ norm of a plant, by bisection and secant steps on the test of γ.
#pragma once

#include "systems/gamma_test.h"

// The optimum lies in [lower, upper], and `upper` passed the test.
typedef struct {
  double lower, upper;
  int trials;
} GammaBracket;

GammaBracket optimal_gamma(Job *job, const GammaTest *test, double tolerance);
