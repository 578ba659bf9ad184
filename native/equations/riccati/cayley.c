// The Cayley transform of a Hamiltonian, in the standard symplectic form (Chu, Fan and Lin, 2005).
#include "dense/division.h"
#include "equations/riccati/forms.h"
#include "kernels/gemm.h"

enum { SEARCH_STEPS = 5 };

// A_γ = A − γI and W = A_γ + GA_γ⁻ᴴH, with their inverses; those are absent if one is singular.
typedef struct {
  Matrix a, w, a_inverse, w_inverse, h_over_a;
} Shifted;

static Shifted shift(Job *job, RiccatiMap form, double gamma) {
  Shifted s = {.a = new_copy(job, form.a)};
  add_to_diagonal(c_real(-gamma), s.a);
  s.a_inverse = new_inverse(job, s.a);
  if (!is_present(s.a_inverse)) return s;
  s.h_over_a = new_product(job, PLAIN, form.h, PLAIN, s.a_inverse);
  s.w = new_copy(job, s.a);
  gemm(job, 1, PLAIN, form.g, ADJOINT, s.h_over_a, 1, s.w);
  s.w_inverse = new_inverse(job, s.w);
  return s;
}

// Â = I + 2γW⁻¹,   Ĝ = 2γA_γ⁻¹GW⁻ᴴ,   Ĥ = 2γW⁻ᴴHA_γ⁻¹.
void apply_cayley_transform(Job *job, RiccatiMap form, double gamma) {
  Mark start = mark(job);
  Shifted s = shift(job, form, gamma);
  if (!is_present(s.w_inverse))
    fail(job, NO_CONVERGENCE, "the shift of the Cayley transform is an eigenvalue; give another");
  gemm(job, 1, PLAIN, s.a_inverse, PLAIN, form.g, 0, s.a);
  gemm_hermitian(job, 2 * gamma, PLAIN, s.a, ADJOINT, s.w_inverse, 0, form.g);
  gemm_hermitian(job, 2 * gamma, ADJOINT, s.w_inverse, PLAIN, s.h_over_a, 0, form.h);
  set_identity(form.a);
  add_scaled(job, 2 * gamma, s.w_inverse, form.a);
  release(job, start);
}

// The mean of λ² over the Hamiltonian is (trace A² + trace GH)/n. The factor is irregular, so that
// no plain example has γ as an eigenvalue.
double rough_cayley_shift(Job *job, RiccatiMap form) {
  double coupling = sqrt(fabs(inner_product(job, form.g, form.h).re));
  double plant = frobenius_norm(job, form.a);
  double size = shift_between(plant, hypot(plant, coupling)) / sqrt((double)form.a.rows);
  return size > 0 ? 1.137 * size : 1;
}

// max(γκ(W), γκ(A_γ), κ(W)), with γ in multiples of `unit`.
static double error_bound(Job *job, RiccatiMap form, double unit, double log_gamma) {
  Mark start = mark(job);
  double gamma = exp2(log_gamma), bound = INFINITY;
  Shifted s = shift(job, form, unit * gamma);
  if (is_present(s.w_inverse))
    bound = larger(larger(gamma, 1) * one_norm(s.w) * one_norm(s.w_inverse),
                   gamma * one_norm(s.a) * one_norm(s.a_inverse));
  release(job, start);
  return bound;
}

// Golden section search in log₂γ.
double careful_cayley_shift(Job *job, RiccatiMap form) {
  const double golden = 0.3819660112501051;
  double unit = rough_cayley_shift(job, form);
  double near = -3, far = 3, best = near + golden * (far - near);
  double least = error_bound(job, form, unit, best);
  for (int step = 0; step < SEARCH_STEPS; step++) {
    double trial = best + golden * (far - best), bound = error_bound(job, form, unit, trial);
    if (bound < least) {
      near = best;
      best = trial;
      least = bound;
    } else {
      far = near;
      near = trial;
    }
  }
  return unit * exp2(best);
}
