// The poles of a solution, and how much it and they depend on the data.
#include "equations/riccati/newton.h"

#include "equations/schur_pencil.h"
#include "kernels/gemm.h"

// Below this amplification, the series of the Newton step has shown the solution to be harmless.
#define HARMLESS_AMPLIFICATION 1e7

// An irregular change of A, with entries as large as its largest. Its effect shows the condition
// number, up to a modest factor (Kenney and Laub, 1994).
static Matrix new_change(Job *job, Matrix a, unsigned *state) {
  Matrix change = new_uninitialized(job, a.rows, a.cols, field_of(a));
  fill_irregularly(change, state);
  scale_matrix(largest_entry(a), change);
  return change;
}

// G, or BW⁻¹Bᴴ. The condition number in norm lets it change as a whole (Byers, 1985).
static Matrix quadratic_term(Job *job, const RiccatiProblem *p, const Iterate *it) {
  if (!has_inputs(p)) return p->g;
  return new_product(job, PLAIN, new_product(job, PLAIN, p->b, PLAIN, it->inverse_weight.high),
                     ADJOINT, p->b);
}

// The relative change in X when all the data change so. That in the left side is the Hermitian part
// of
//
//   ΔQ + Kᴴ ΔR K − 2 ΔS K + 2Vᴴ(ΔA − ΔB K) ± 2Uᴴ ΔE − Vᴴ ΔG V,
//
// where V = XE and U = XA_c in continuous time, and the other way round, with −, in discrete time.
static double estimate_condition(Job *job, const Equation *eq, const Iterate *it,
                                 Linearization *how) {
  const RiccatiProblem *p = &eq->problem;
  bool continuous = p->domain == CONTINUOUS;
  unsigned state = 1;
  Matrix c = new_change(job, p->q, &state);
  Mark start = mark(job);
  Matrix xe = is_present(p->e) ? new_product(job, PLAIN, it->x.high, PLAIN, p->e) : it->x.high;
  Matrix xa = new_product(job, PLAIN, it->x.high, PLAIN, it->closed_loop), v = continuous ? xe : xa;
  Matrix loop = new_change(job, p->a, &state);
  if (has_inputs(p)) {
    gemm(job, -1, PLAIN, new_change(job, p->b, &state), PLAIN, it->k, 1, loop);
    Matrix cross = new_product(job, ADJOINT, it->k, PLAIN, new_change(job, p->r, &state));
    if (is_present(p->s)) add_scaled(job, -2, new_change(job, p->s, &state), cross);
    gemm(job, 1, PLAIN, cross, PLAIN, it->k, 1, c);
  }
  gemm(job, -0.5, PLAIN, new_change(job, quadratic_term(job, p, it), &state), PLAIN, v, 1, loop);
  gemm(job, 2, ADJOINT, v, PLAIN, loop, 1, c);
  if (is_present(p->e))
    gemm(job, continuous ? 2 : -2, ADJOINT, continuous ? xa : xe, PLAIN,
         new_change(job, p->e, &state), 1, c);
  release(job, start);
  make_hermitian(c);
  solve_linearized(job, eq, it, how, c);
  double size = frobenius_norm(job, c),
         norm = larger(frobenius_norm(job, it->x.high), it->natural_size);
  return isnan(size) ? INFINITY : norm == 0 ? 1 : larger(size / norm, 1);
}

typedef struct {
  Complex *poles;
  double margin; // the least, on the side where the poles should be
  double scale;  // what that is small next to
  double noise;  // the rounding error of a well-conditioned pole
} Spectrum;

static Spectrum find_poles(Job *job, const Equation *eq, const Iterate *it, double side,
                           bool balanced) {
  TimeDomain domain = eq->problem.domain;
  Matrix a = it->closed_loop, e = eq->problem.e;
  if (balanced) {
    StateScaling s = balance_state(job, a, e, no_matrix(), no_matrix());
    a = new_scaled(job, s.left, a, s.right, field_of(a));
    e = new_scaled(job, s.left, e, s.right, field_of(a));
  }
  double open_loop = open_loop_size(job, eq, it);
  Spectrum s = {new_eigenvalues(job, a, e), INFINITY, domain == CONTINUOUS ? open_loop : 1, 0};
  for (Index i = 0; i < eq->states; i++) {
    double margin = side * stability_margin(domain, s.poles[i]);
    bool finite = isfinite(s.poles[i].re);
    s.margin = finite ? smaller(s.margin, margin) : -INFINITY;
    if (domain == CONTINUOUS && finite) s.scale = larger(s.scale, c_abs(s.poles[i]));
  }
  double size = larger(larger(pencil_size(job, a, e), open_loop), s.scale);
  s.noise = smaller(4 * EPSILON * sqrt((double)eq->states) * size, NEAR_BOUNDARY * s.scale);
  return s;
}

// Changes each entry in its last digits.
static void jostle(Job *job, Matrix a, unsigned *state) {
  Matrix factors = new_uninitialized(job, a.rows, a.cols, REAL);
  fill_irregularly(factors, state);
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++)
      set_entry(a, i, j, c_scale(1 + 32 * EPSILON * AT(factors, i, j), entry(a, i, j)));
}

// True if such a change of the data takes the nearest pole halfway to the boundary, or as far away.
static bool moves_pole(Job *job, const Equation *eq, const Iterate *it, Linearization *how,
                       double side, double margin, unsigned state) {
  Equation other = new_equation(job, eq->problem, false);
  jostle(job, other.plant, &state);
  jostle(job, other.cost, &state);
  jostle(job, other.problem.g, &state);
  make_hermitian(other.cost);
  make_hermitian(other.problem.g);
  Iterate moved = new_iterate(job, &other, no_matrix());
  copy_doubled(it->x, moved.x);
  if (!evaluate_iterate(job, &other, &moved)) return false;
  for (int step = 0; step < 2; step++) {
    solve_linearized(job, &other, &moved, how, moved.residual);
    add_doubled(1, as_doubled(moved.residual), moved.x);
    if (!evaluate_iterate(job, &other, &moved)) return true;
  }
  return fabs(find_poles(job, &other, &moved, side, true).margin - margin) >= fabs(margin) / 2;
}

// A single change may happen to leave a critical pole alone.
static bool is_critical(Job *job, const Equation *eq, const Iterate *it, Linearization *how,
                        double side, double margin) {
  bool critical = false;
  for (unsigned seed = 1; seed <= 3 && !critical; seed++) {
    Mark start = mark(job);
    critical = moves_pole(job, eq, it, how, side, margin, seed * 0x9e3779b9U);
    release(job, start);
  }
  return critical;
}

// True if each wanted pole is there: Newton's method may have led to another solution.
static bool has_poles(Index count, Spectrum s, const Complex *wanted) {
  for (Index i = 0; i < count; i++) {
    double distance = INFINITY;
    for (Index j = 0; j < count; j++)
      distance = smaller(distance, c_abs(c_sub(s.poles[j], wanted[i])));
    if (!(distance <= NEAR_BOUNDARY * c_abs(wanted[i]) + 1e-7 * s.scale)) return false;
  }
  return true;
}

void judge_iterate(Job *job, const Equation *eq, const RiccatiOptions *options, const Iterate *it,
                   Linearization *how, Candidate *candidate) {
  RiccatiSolution *solution = &candidate->solution;
  bool delicate = how->amplification > HARMLESS_AMPLIFICATION;
  double side = options->antistabilizing ? -1 : 1;
  Mark start = mark(job);
  Spectrum s = find_poles(job, eq, it, side, delicate);
  memcpy(solution->poles, s.poles, (size_t)eq->states * sizeof(Complex));
  candidate->inside =
      options->poles ? has_poles(eq->states, s, options->poles) : s.margin >= -s.noise;
  release(job, start);
  if (!candidate->inside && (options->poles || s.margin < -NEAR_BOUNDARY * s.scale)) return;

  if (delicate || options->with_condition)
    solution->condition = estimate_condition(job, eq, it, how);
  release(job, start);
  double distance = fabs(s.margin),
         reach = smaller(1e4 * EPSILON * solution->condition, NEAR_BOUNDARY);
  solution->on_boundary =
      !options->poles && (distance <= s.noise || (delicate && distance <= reach * s.scale &&
                                                  is_critical(job, eq, it, how, side, s.margin)));
  candidate->admissible = candidate->inside || solution->on_boundary;
  // With a pole lost in rounding, a step that has not vanished says nothing about the error.
  if (solution->on_boundary && distance <= s.noise && solution->error > 1e-10) solution->error = 1;
}
