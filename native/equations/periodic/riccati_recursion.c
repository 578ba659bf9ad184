// The Riccati difference equation. Near the stabilizing solution it is a contraction, so it both
// spreads X from one time over the period and polishes it.
#include "equations/periodic/riccati_parts.h"

#include "dense/division.h"
#include "kernels/gemm.h"

// N_k, and R_k + B_kᴴX_{k+1}B_k.
typedef struct {
  Matrix coupling, weight;
} GainTerms;

static GainTerms gain_terms(Job *job, const PeriodicRiccati *p, Index k, Matrix next) {
  Matrix b = p->system.b[k], xb = new_product(job, PLAIN, next, PLAIN, b);
  GainTerms terms = {new_product(job, ADJOINT, p->system.a[k], PLAIN, xb), new_copy(job, p->r[k])};
  gemm(job, 1, ADJOINT, b, PLAIN, xb, 1, terms.weight);
  if (p->s) add_scaled(job, 1, p->s[k], terms.coupling);
  return terms;
}

static void find_gain(Job *job, const PeriodicRiccati *p, Index k, GainTerms terms, Matrix gain) {
  Matrix gain_h = new_quotient(job, terms.coupling, terms.weight);
  if (!is_present(gain_h) && !isfinite(largest_entry(terms.weight)))
    fail(job, NO_CONVERGENCE, "X is beyond the range of double");
  if (!is_present(gain_h))
    fail(job, NO_SOLUTION,
         "there is no unique gain: %s is singular at step %td; a definite R would do",
         p->of_filter ? "R + CPCᴴ" : "R + BᴴXB", p->of_filter ? p->system.period - 1 - k : k);
  copy_op(job, ADJOINT, gain_h, gain);
}

void solve_for_gain(Job *job, const PeriodicRiccati *p, Index k, Matrix next, Matrix y) {
  GainTerms terms = gain_terms(job, p, k, next);
  terms.coupling = new_op(job, ADJOINT, y);
  find_gain(job, p, k, terms, y);
}

// Writes A − BK, and returns X_{k+1} times it.
static Matrix close_loop(Job *job, PeriodicSystem s, Index k, Matrix next, Matrix gain,
                         Matrix loop) {
  copy_matrix(s.a[k], loop);
  gemm(job, -1, PLAIN, s.b[k], PLAIN, gain, 1, loop);
  return new_product(job, PLAIN, next, PLAIN, loop);
}

// Joseph's form Q + (A − BK)ᴴX(A − BK) + KᴴRK − SK − KᴴSᴴ keeps X semidefinite, and feels an error
// in K only to second order.
static void joseph_form(Job *job, const PeriodicRiccati *p, Index k, Matrix gain, Matrix loop,
                        Matrix x_loop, Matrix image) {
  Matrix price = new_product(job, ADJOINT, gain, PLAIN, p->r[k]);
  if (p->s) add_scaled(job, -2, p->s[k], price);
  copy_matrix(p->q[k], image);
  gemm(job, 1, PLAIN, price, PLAIN, gain, 1, image);
  gemm(job, 1, ADJOINT, loop, PLAIN, x_loop, 1, image);
  make_hermitian(image);
}

Matrix periodic_riccati_step(Job *job, const PeriodicRiccati *p, Index k, Matrix next, Matrix gain,
                             Matrix loop, Matrix image) {
  GainTerms terms = gain_terms(job, p, k, next);
  find_gain(job, p, k, terms, gain);
  joseph_form(job, p, k, gain, loop, close_loop(job, p->system, k, next, gain, loop), image);
  return terms.weight;
}

void remove_e(Job *job, const PreparedRiccati *p, Index k, Matrix y) {
  if (!p->e_factors) return;
  Lu e = p->e_factors[step_before(p->problem.system, k)];
  lu_solve(job, LEFT, ADJOINT, e, y);
  lu_solve(job, RIGHT, PLAIN, e, y);
  make_hermitian(y);
}

// E_{k−1}ᴴXE_{k−1}, which without E is X itself.
static Matrix with_e(Job *job, PeriodicSystem s, Index k, Matrix x) {
  if (!s.e) return x;
  Matrix e = s.e[step_before(s, k)];
  return new_product(job, ADJOINT, e, PLAIN, new_product(job, PLAIN, x, PLAIN, e));
}

// The norm of the left side of equation k in its usual form, and the sum of those of its terms.
typedef struct {
  double defect, terms;
} StepResidual;

static StepResidual measure_step(Job *job, const PeriodicRiccati *p, Index k, Matrix coupling,
                                 Matrix x_loop, PeriodicIterate *iterate) {
  Matrix left = with_e(job, p->system, k, iterate->solution.x[k]);
  Matrix gain = iterate->solution.gains[k];
  Matrix quadratic = new_product(job, PLAIN, coupling, PLAIN, gain);
  Matrix defect = new_product(job, ADJOINT, p->system.a[k], PLAIN, x_loop);
  if (p->s) gemm(job, -1, PLAIN, p->s[k], PLAIN, gain, 1, defect);
  double size = frobenius_norm(job, p->q[k]) + frobenius_norm(job, left);
  double terms = size + frobenius_norm(job, quadratic);
  add_scaled(job, 1, defect, quadratic); // AᴴXA
  add_scaled(job, 1, p->q[k], defect);
  add_scaled(job, -1, left, defect);
  StepResidual residual = {frobenius_norm(job, defect), terms + frobenius_norm(job, quadratic)};
  iterate->noise[k] = residual.defect + EPSILON / 4 * size;
  return residual;
}

// Goes once round the period, backwards from the time `start`. If `arrival` is present, it replaces
// the X_k on its way, and writes there the one that it comes back with.
static void go_round(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate, Index start,
                     GainSource source, Matrix arrival) {
  const PeriodicRiccati *problem = &p->problem;
  Matrix *x = iterate->solution.x;
  StepResidual total = {0, 0};
  Index k = start;
  do {
    Matrix next = x[k];
    k = step_before(problem->system, k);
    Matrix gain = iterate->solution.gains[k], loop = iterate->loops[k];
    Mark scratch = mark(job);
    GainTerms terms = gain_terms(job, problem, k, next);
    if (source == GAINS_FROM_X) find_gain(job, problem, k, terms, gain);
    Matrix x_loop = close_loop(job, problem->system, k, next, gain, loop);
    if (is_present(arrival)) {
      joseph_form(job, problem, k, gain, loop, x_loop, k == start ? arrival : x[k]);
      remove_e(job, p, k, k == start ? arrival : x[k]);
    }
    StepResidual step = measure_step(job, problem, k, terms.coupling, x_loop, iterate);
    total.defect = c_abs(complex_of(total.defect, step.defect));
    total.terms = c_abs(complex_of(total.terms, step.terms));
    release(job, scratch);
    checkpoint(job);
  } while (k != start);
  iterate->solution.residual = total.defect == 0 ? 0 : total.defect / total.terms;
}

void evaluate_period(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate,
                     GainSource source) {
  go_round(job, p, iterate, 0, source, no_matrix());
}

void complete_period(Job *job, const PreparedRiccati *p, PeriodicIterate *iterate, Index start,
                     int most_rounds) {
  Mark scratch = mark(job);
  Matrix x = iterate->solution.x[start], arrival = new_copy(job, x), change = new_copy(job, x);
  double previous = INFINITY;
  for (int round = 1;; round++) {
    go_round(job, p, iterate, start, GAINS_FROM_X, arrival);
    copy_matrix(arrival, change);
    add_scaled(job, -1, x, change);
    double size = frobenius_norm(job, change);
    bool settled = size <= 16 * EPSILON * frobenius_norm(job, x);
    if (round == most_rounds || settled || !(size < previous / 8)) break;
    previous = size;
    copy_matrix(arrival, x);
  }
  release(job, scratch);
}

double solution_scale(Job *job, const PreparedRiccati *p, const Matrix *x) {
  Index period = p->problem.system.period;
  return larger(largest_norm(job, p->problem.q, period), largest_norm(job, x, period));
}

// An error Δ obeys E_{k−1}ᴴΔ_kE_{k−1} = Ã_kᴴΔ_{k+1}Ã_k + noise. Its size is that of the covariance
// of a vector that goes through the same closed loop and is shaken with random signs at each step.
double estimate_periodic_error(Job *job, const PreparedRiccati *p, const PeriodicIterate *iterate) {
  PeriodicSystem s = p->problem.system;
  Mark start = mark(job);
  Index steps = s.period + max_index(s.period, 2 * most_states(s) + 8);
  Matrix pair = new_matrix(job, most_states(s), 2, system_field(s));
  uint32_t random = 1;
  double largest = 0;
  for (Index step = 0, k = s.period - 1; step < steps; step++, k = step_before(s, k)) {
    Matrix loop = iterate->loops[k], v = block(pair, 0, step % 2, loop.cols, 1);
    gemm(job, 1, ADJOINT, loop, PLAIN, block(pair, 0, 1 - step % 2, loop.rows, 1), 0, v);
    double amplitude = sqrt(iterate->noise[k] / (double)max_index(v.rows, 1));
    for (Index i = 0; i < v.rows; i++) {
      random = 1664525 * random + 1013904223;
      AT(v, i, 0) += random >> 31 ? amplitude : -amplitude;
    }
    if (p->e_factors) lu_solve(job, LEFT, ADJOINT, p->e_factors[step_before(s, k)], v);
    largest = larger(largest, frobenius_norm(job, v));
  }
  release(job, start);
  if (largest == 0) return 0;
  double radius = spectral_radius(iterate->solution.multipliers);
  double unseen = pow(radius, 2 * (double)steps / (double)s.period); // of the slowest mode's share
  return largest / solution_scale(job, p, iterate->solution.x) * largest / (1 - unseen);
}
