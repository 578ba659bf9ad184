// The poles of a solution, and how much it and they depend on the data.
#include "equations/riccati/newton.h"

#include "equations/schur_pencil.h"
#include "kernels/gemm.h"

// Below this amplification, the series of the Newton step has shown the solution to be harmless.
#define HARMLESS_AMPLIFICATION 1e7

typedef enum { IN_NORM, BY_ENTRY } Perturbation;

// An irregular change of A, each entry as large as that of A, or as the largest. Its effect shows
// the condition number, up to a modest factor (Kenney and Laub, 1994).
static Matrix new_change(Job *job, Matrix a, Perturbation kind, unsigned *state) {
  Matrix change = new_uninitialized(job, a.rows, a.cols, field_of(a));
  fill_irregularly(change, state);
  if (kind == IN_NORM) scale_matrix(largest_entry(a), change);
  for (Index j = 0; kind == BY_ENTRY && j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++)
      set_entry(change, i, j, c_scale(c_abs(entry(a, i, j)), entry(change, i, j)));
  return change;
}

// G, or BW⁻¹Bᴴ. The condition number in norm lets it change as a whole (Byers, 1985).
static Matrix quadratic_term(Job *job, const RiccatiProblem *p, const Iterate *it) {
  if (!has_inputs(p)) return p->g;
  return new_product(job, PLAIN, new_product(job, PLAIN, p->b, PLAIN, it->inverse_weight), ADJOINT,
                     p->b);
}

// The change in X. That in the left side is the Hermitian part of
//
//   ΔQ + Kᴴ ΔR K − 2 ΔS K + 2Vᴴ(ΔA − ΔB K) ± 2Uᴴ ΔE − Vᴴ ΔG V,
//
// where V = XE and U = XA_c in continuous time, and the other way round, with −, in discrete time.
static Matrix new_response(Job *job, const Equation *eq, const Iterate *it, Linearization *how,
                           Perturbation kind) {
  const RiccatiProblem *p = &eq->problem;
  bool continuous = p->domain == CONTINUOUS;
  unsigned state = 1;
  Matrix c = new_change(job, p->q, kind, &state);
  Mark start = mark(job);
  Matrix xe = is_present(p->e) ? new_product(job, PLAIN, it->x.high, PLAIN, p->e) : it->x.high;
  Matrix xa = new_product(job, PLAIN, it->x.high, PLAIN, it->closed_loop), v = continuous ? xe : xa;
  Matrix loop = new_change(job, p->a, kind, &state);
  if (has_inputs(p)) {
    gemm(job, -1, PLAIN, new_change(job, p->b, kind, &state), PLAIN, it->k, 1, loop);
    Matrix cross = new_product(job, ADJOINT, it->k, PLAIN, new_change(job, p->r, kind, &state));
    if (is_present(p->s)) add_scaled(job, -2, new_change(job, p->s, kind, &state), cross);
    gemm(job, 1, PLAIN, cross, PLAIN, it->k, 1, c);
  }
  if (!has_inputs(p) || kind == IN_NORM)
    gemm(job, -0.5, PLAIN, new_change(job, quadratic_term(job, p, it), kind, &state), PLAIN, v, 1,
         loop);
  gemm(job, 2, ADJOINT, v, PLAIN, loop, 1, c);
  if (is_present(p->e))
    gemm(job, continuous ? 2 : -2, ADJOINT, continuous ? xa : xe, PLAIN,
         new_change(job, p->e, kind, &state), 1, c);
  release(job, start);
  make_hermitian(c);
  solve_linearized(job, eq, it, how, c);
  return c;
}

static double relative_size(Job *job, Matrix change, const Iterate *it) {
  double size = frobenius_norm(job, change);
  return size == 0 ? 0 : isnan(size) ? INFINITY : size / frobenius_norm(job, it->x.high);
}

typedef struct {
  Complex *poles;
  double margin; // the least, on the side where the poles should be
  double scale;  // what that is small next to
  double noise;  // the rounding error of a well-conditioned pole
} Spectrum;

static Spectrum find_poles(Job *job, const Equation *eq, Matrix a, double side, bool balanced) {
  TimeDomain domain = eq->problem.domain;
  Matrix e = eq->problem.e;
  if (balanced) {
    StateScaling s = balance_state(job, a, e, no_matrix(), no_matrix());
    a = new_scaled(job, s.left, a, s.right, field_of(a));
    e = new_scaled(job, s.left, e, s.right, field_of(a));
  }
  double open_loop = pencil_size(job, eq->problem.a, eq->problem.e);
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

// True if changing the data in their last digits can take the nearest pole halfway to the boundary.
static bool is_critical(Job *job, const Equation *eq, const Iterate *it, Linearization *how,
                        double side, double margin) {
  Matrix change = new_response(job, eq, it, how, BY_ENTRY);
  scale_matrix(16 * EPSILON, change);
  Matrix k = new_gain_change(job, eq, it, change), loop = new_copy(job, it->closed_loop);
  add_scaled(job, 1, it->k, k);
  close_loop(job, eq, k, loop);
  if (!isfinite(frobenius_norm(job, loop))) return true;
  return fabs(find_poles(job, eq, loop, side, true).margin - margin) >= fabs(margin) / 2;
}

void judge_iterate(Job *job, const Equation *eq, const RiccatiOptions *options, const Iterate *it,
                   Linearization *how, Candidate *candidate) {
  RiccatiSolution *solution = &candidate->solution;
  bool delicate = how->amplification > HARMLESS_AMPLIFICATION;
  double side = options->antistabilizing ? -1 : 1;
  Spectrum s = find_poles(job, eq, it->closed_loop, side, delicate);
  memcpy(solution->poles, s.poles, (size_t)eq->states * sizeof(Complex));

  bool near = !options->poles && fabs(s.margin) <= NEAR_BOUNDARY * s.scale;
  solution->on_boundary = near && (fabs(s.margin) <= s.noise ||
                                   (delicate && is_critical(job, eq, it, how, side, s.margin)));
  candidate->inside = options->poles || s.margin >= -s.noise;
  candidate->admissible = candidate->inside || solution->on_boundary;
  if (candidate->admissible && (options->with_condition || (delicate && !solution->on_boundary)))
    solution->condition =
        larger(1, relative_size(job, new_response(job, eq, it, how, IN_NORM), it));
}
