// The Lyapunov equation of a Newton step.
#include "dense/division.h"
#include "equations/linear_equation.h"
#include "equations/riccati/forms.h"
#include "equations/riccati/iterate.h"
#include "kernels/gemm.h"

enum { MOST_SQUARINGS = 30, MOST_KEPT_SQUARES = 8, LEAST_ORDER_TO_KEEP = 32 };

// The series stops at this relative error, and is not trusted beyond this amplification.
#define TRUNCATION 1e-5
#define MOST_AMPLIFICATION 1e12

// The most relative error that the squares of an earlier closed loop may bring.
#define MOST_DRIFT 1e-3

// Many inputs need the memory themselves.
Linearization new_linearization(Job *job, const Equation *eq, bool in_schur_form) {
  Linearization how = {.in_schur_form = in_schur_form};
  Index n = eq->states;
  if (in_schur_form || n < LEAST_ORDER_TO_KEEP || 2 * eq->inputs > n) return how;
  how.base = new_uninitialized(job, n, n, field_of(eq->plant));
  how.squares.room = new_uninitialized(job, n, MOST_KEPT_SQUARES * n, field_of(eq->plant));
  return how;
}

// A γ of the size of the poles: the larger of |mean λ| and √|mean λ²|, or with E a ratio of norms.
static double typical_pole(Job *job, Matrix a, Matrix e) {
  if (is_present(e)) return pencil_size(job, a, e);
  double trace = 0, n = (double)a.rows;
  for (Index i = 0; i < a.rows; i++) trace += AT(a, i, i);
  return larger(fabs(trace) / n, sqrt(c_abs(inner_product(job, new_op(job, ADJOINT, a), a)) / n));
}

// The equation as N = ÂᴴNÂ + Ĉ, with Â = I + 2γEP and Ĉ = 2γPᴴCP for P = (A − γE)⁻¹, or with Â = AP
// and Ĉ = PᴴCP for P = E⁻¹.
typedef struct {
  RiccatiMap map;   // Â and Ĉ
  double gain;      // about ‖Ĉ‖/‖C‖
  double condition; // how much forming them amplifies rounding errors
} SteinEquation;

static SteinEquation new_stein_equation(Job *job, const Equation *eq, const Iterate *it, Matrix c) {
  Matrix a = it->closed_loop;
  Index n = a.rows;
  SteinEquation stein = {{new_copy(job, a), no_matrix(), new_copy(job, c)}, 1, 1};
  Matrix e = eq->problem.e, power = stein.map.a;
  bool continuous = eq->problem.domain == CONTINUOUS;
  if (!continuous && !is_present(e)) return stein;
  double plant = open_loop_size(job, eq, it);
  double gamma = continuous ? shift_between(plant, typical_pole(job, a, e)) : 0.5;
  if (continuous && is_present(e)) add_scaled(job, -gamma, e, power);
  if (continuous && !is_present(e)) add_to_diagonal(c_real(-gamma), power);
  Matrix inverted = continuous ? power : e, p = new_inverse(job, inverted);
  if (!is_present(p)) return (SteinEquation){stein.map, INFINITY, INFINITY};
  double size = frobenius_norm(job, p),
         condition = frobenius_norm(job, inverted) * size / (double)n;
  stein.gain = 2 * gamma * size * size / (double)n;
  stein.condition = is_present(e) ? condition * condition : condition;

  if (continuous) stein.condition *= larger(1, plant / gamma);
  gemm_hermitian(job, 2 * gamma, ADJOINT, p, PLAIN, new_product(job, PLAIN, c, PLAIN, p), 0,
                 stein.map.h);
  set_identity(power);
  if (is_present(e))
    gemm(job, 2 * gamma, PLAIN, continuous ? e : a, PLAIN, p, continuous, power);
  else
    add_scaled(job, 2 * gamma, p, power);
  return stein;
}

// Forgets the squares unless they are near enough to those of Â, and returns the relative error
// that they bring: a change in Â changes (zI − Â)⁻¹ on the unit circle by at most Σ‖Âᵏ‖ times as
// much.
static double review_squares(Job *job, Linearization *how, Matrix a) {
  if (!is_present(how->base)) return 0;
  if (how->squares.count > 0) {
    Mark start = mark(job);
    Matrix change = new_copy(job, a);
    add_scaled(job, -1, how->base, change);
    double drift = 2 * how->sum_of_powers * frobenius_norm(job, change);
    release(job, start);
    if (drift <= MOST_DRIFT) return drift;
  }
  copy_matrix(a, how->base);
  how->squares.count = 0;
  return 0;
}

// N = Σ (Âᵏ)ᴴĈÂᵏ, doubling the number of terms at each step.
static bool sum_series(Job *job, const Equation *eq, const Iterate *it, Linearization *how,
                       Matrix c) {
  SteinEquation stein = new_stein_equation(job, eq, it, c);
  Doubler d = start_doubler(job, stein.map);
  d.squares = &how->squares;
  double drift = review_squares(job, how, stein.map.a);
  double terms = 1, total = 1; // about Σ‖Âᵏ‖²
  how->sum_of_powers = 1;
  for (int step = 0; step < MOST_SQUARINGS; step++, terms *= 2) {
    double square = d.size_of_a * d.size_of_a;
    total += terms * square;
    how->sum_of_powers += terms * d.size_of_a;
    if (!(stein.condition * total < MOST_AMPLIFICATION)) return false;
    if (square <= TRUNCATION) {
      how->inverse_norm = stein.gain * total;
      how->amplification = stein.condition * total;
      how->accuracy = square + drift + EPSILON * how->amplification;
      finish_doubler(&d);
      copy_matrix(stein.map.h, c);
      return true;
    }
    double_once(job, &d);
  }
  return false;
}

static void solve_in_schur_form(Job *job, const Equation *eq, const Iterate *it, Linearization *how,
                                Matrix c) {
  Matrix a = it->closed_loop;
  TimeDomain domain = eq->problem.domain;
  Matrix e = is_present(eq->problem.e) ? new_op(job, ADJOINT, eq->problem.e) : no_matrix();
  BalancedPencil pencil = new_balanced_pencil(job, new_op(job, ADJOINT, a), e);
  double least = INFINITY, scale = domain == CONTINUOUS ? open_loop_size(job, eq, it) : 1;
  for (Index i = 0; i < a.rows; i++) {
    least = smaller(least, stability_margin(domain, pencil.form.eigenvalues[i]));
    if (domain == CONTINUOUS) scale = larger(scale, c_abs(pencil.form.eigenvalues[i]));
  }
  *how = (Linearization){.in_schur_form = true,
                         .inverse_norm = INFINITY,
                         .amplification = INFINITY,
                         .accuracy = INFINITY,
                         .margin = least / scale};
  if (largest_entry(c) == 0) return;
  scale_lines(pencil.scaling.left, c, pencil.scaling.left);
  solve_lyapunov(job, domain, &pencil.form, c);
  scale_lines(pencil.scaling.right, c, pencil.scaling.right);
}

void solve_linearized(Job *job, const Equation *eq, const Iterate *it, Linearization *how,
                      Matrix c) {
  Mark start = mark(job);
  bool summed = !how->in_schur_form && sum_series(job, eq, it, how, c);
  release(job, start);
  if (!summed) solve_in_schur_form(job, eq, it, how, c);
  release(job, start);
}
