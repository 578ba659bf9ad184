#include "periodic/spectrum.h"

#include "kernels/entrywise.h"
#include "periodic/reorder.h"

double *new_factor_norms(Job *job, const PeriodicProduct *p) {
  double *norms = NEW(job, double, p->period);
  for (Index k = 0; k < p->period; k++)
    norms[k] = larger(DBL_MIN, smaller(DBL_MAX, frobenius_norm(job, p->factors[k])));
  return norms;
}

Matrix *new_factor_copies(Job *job, const PeriodicProduct *p) {
  Matrix *copies = NEW(job, Matrix, p->period);
  for (Index k = 0; k < p->period; k++) copies[k] = new_copy(job, p->factors[k]);
  return copies;
}

bool is_in_region(Scaled eigenvalue, Region region) {
  if (scaled_is_infinite(eigenvalue)) return region == OUTSIDE_UNIT_CIRCLE;
  if (region == LEFT_HALF_PLANE) return eigenvalue.mantissa.re < 0;
  if (region == RIGHT_HALF_PLANE) return eigenvalue.mantissa.re > 0;
  double modulus = c_abs(scaled_value(eigenvalue));
  return region == INSIDE_UNIT_CIRCLE ? modulus < 1 : modulus > 1;
}

void split_schur_blocks(Job *job, PeriodicProduct *p) {
  for (Index i = 0; i < p->order; i++) {
    if (block_order(p, i) == 1) continue;
    Mark start = mark(job);
    Scaled pair[2];
    PeriodicProduct window = new_window(job, p, i, 2);
    periodic_qz(job, &window, SCHUR_FORM, pair);
    if (block_order(&window, 0) == 1) merge_window(job, p, i, &window);
    release(job, start);
  }
}

Index move_chosen_to_top(Job *job, PeriodicProduct *p, const bool *chosen) {
  int *keys = NEW(job, int, p->order);
  Index count = 0;
  for (Index i = 0, order; i < p->order; i += order) {
    order = block_order(p, i);
    keys[i] = keys[i + order - 1] = !(chosen[i] || chosen[i + order - 1]);
    if (keys[i] == 0) count += order;
  }
  int *exponents = scale_factors(job, p);
  if (!sort_schur_form(job, p, keys))
    fail(job, NO_CONVERGENCE,
         "a selected eigenvalue cannot be swapped stably with one that is not: they are too close "
         "for their conditioning; select both or neither");
  unscale_factors(p, exponents);
  split_schur_blocks(job, p);
  return count;
}

void make_product_complex(Job *job, PeriodicProduct *p) {
  if (is_complex(p->factors[0])) return;
  for (Index k = 0; k < p->period; k++) {
    p->factors[k] = new_copy_as(job, p->factors[k], COMPLEX);
    if (is_present(basis_of(p, k))) p->bases[k] = new_copy_as(job, p->bases[k], COMPLEX);
  }
}

// e^(iπt), exact at the multiples of a right angle.
static Complex half_turns(double t) {
  double quarters = round(2 * t), rest = PI * (t - 0.5 * quarters);
  Complex z = complex_of(cos(rest), sin(rest));
  for (int turn = (int)fmod(quarters, 4) + 4; turn > 0; turn--) z = complex_of(-z.im, z.re);
  return z;
}

Complex scaled_root(Scaled x, Index degree, Index j) {
  if (degree == 1 || scaled_is_zero(x) || scaled_is_infinite(x)) return scaled_value(x);
  double d = (double)degree, angle = atan2(x.mantissa.im + 0.0, x.mantissa.re) / PI;
  double modulus = exp2((log2(c_abs(x.mantissa)) + (double)(x.exponent % degree)) / d);
  Complex root = c_scale(modulus, half_turns((angle + 2 * (double)j) / d));
  return scaled_value(scaled_of(root, (int)(x.exponent / degree)));
}
