// Scalar cyclic systems whose solutions may vary beyond the range of double within one period.
#pragma once

#include "base/scaled.h"

// own·x_k + next·x_{k+1} = rhs, with x_K = x_0.
typedef struct {
  Scaled own, next, rhs;
} ScalarEquation;

// Finds x so that each equation holds to roundoff in its own terms, and destroys the equations.
// One of the products Π own and Π(−next) must not vanish. Returns |1 − μ|, where μ is the smaller
// product over the larger; the system is singular if μ = 1, and is then solved for μ = 1 − ε.
double solve_scalar_cycle(ScalarEquation *equations, Index period, Scaled *x);

// Two eigenvalues that are both 0 or both ∞ give a system in which both products vanish.
static inline bool are_both_degenerate(Scaled a, Scaled b) {
  return (scaled_is_zero(a) && scaled_is_zero(b)) ||
         (scaled_is_infinite(a) && scaled_is_infinite(b));
}
