// The equations are run as a recurrence x := gain·x + offset, in the direction in which a whole
// period contracts. Only the one that closes the cycle can then hold less well than roundoff.
#include "periodic/recurrence.h"

typedef struct {
  const ScalarEquation *steps; // the gain in `own`, the offset in `rhs`
  Index period;
  bool forward;
  Scaled gap; // 1 − μ
} Recurrence;

static Scaled modulus(Scaled x) { return scaled_of(c_real(c_abs(x.mantissa)), x.exponent); }

static bool exceeds(Scaled a, Scaled b) {
  return scaled_sub(modulus(a), modulus(b)).mantissa.re > 0;
}

static Index step_after(const Recurrence *r, Index k) {
  if (r->forward) return k + 1 == r->period ? 0 : k + 1;
  return (k == 0 ? r->period : k) - 1;
}

// The unknown that step k starts from.
static Index source_of(const Recurrence *r, Index k) {
  return r->forward ? k : k + 1 == r->period ? 0 : k + 1;
}

// Goes round from step `first`, and returns the value that comes back.
static Scaled go_round(const Recurrence *r, Index first, Scaled value, Scaled *x) {
  for (Index count = 0, k = first; count < r->period; count++, k = step_after(r, k)) {
    x[source_of(r, k)] = value;
    value = scaled_add(scaled_mul(r->steps[k].own, value), r->steps[k].rhs);
  }
  return value;
}

// Returns whether the cycle closes to the last digits.
static bool solve_from(const Recurrence *r, Index first, Scaled *x) {
  Scaled start = scaled_div(go_round(r, first, scaled_of(c_real(0), 0), x), r->gap);
  Scaled defect = scaled_sub(go_round(r, first, start, x), start);
  return !exceeds(scaled_of(defect.mantissa, defect.exponent + 50), start);
}

// The step whose own rounding error outweighs all those that reach it from earlier steps.
static Index loosest_step(const Recurrence *r, const Scaled *x) {
  Index loosest = 0;
  Scaled carried = scaled_of(c_real(0), 0);
  for (Index count = 0, k = 0; count < r->period; count++, k = step_after(r, k)) {
    Scaled gain = r->steps[k].own;
    Scaled size =
        scaled_add(modulus(scaled_mul(gain, x[source_of(r, k)])), modulus(r->steps[k].rhs));
    carried = scaled_mul(gain, carried);
    if (exceeds(carried, size)) continue;
    carried = size;
    loosest = k;
  }
  return loosest;
}

double solve_scalar_cycle(ScalarEquation *equations, Index period, Scaled *x) {
  Scaled own = scaled_of(c_real(1), 0), next = own;
  for (Index k = 0; k < period; k++) {
    own = scaled_mul(own, equations[k].own);
    next = scaled_mul(next, scaled_neg(equations[k].next));
  }
  Recurrence r = {.steps = equations, .period = period, .forward = !exceeds(own, next)};
  Complex mu = scaled_value(r.forward ? scaled_div(own, next) : scaled_div(next, own));
  Complex gap = c_sub(c_real(1), mu);
  r.gap = scaled_of(c_abs(gap) < EPSILON ? c_real(EPSILON) : gap, 0);
  for (ScalarEquation *e = equations; e < equations + period; e++) {
    Scaled pivot = r.forward ? e->next : e->own;
    e->own = scaled_neg(scaled_div(r.forward ? e->own : e->next, pivot));
    e->rhs = scaled_div(e->rhs, pivot);
  }
  if (!solve_from(&r, 0, x)) solve_from(&r, step_after(&r, loosest_step(&r, x)), x);
  return c_abs(gap);
}
