// The left side of the equation is the Schur complement of W in the Hermitian matrix
//
//   M = [M₁₁ Tᴴ; T W] = cost + FᴴXĒ + ĒᴴXF   or   cost + FᴴXF − ĒᴴXĒ,     F = [A B], Ē = [E 0].
#include "equations/riccati/iterate.h"

#include "dense/division.h"
#include "equations/riccati/forms.h"
#include "kernels/gemm.h"

enum { MOST_GAIN_STEPS = 4 };

Iterate new_iterate(Job *job, const Equation *eq, Matrix k) {
  Index n = eq->states, m = eq->inputs;
  Field field = field_of(eq->plant);
  Iterate it = {
      .x = new_doubled(job, n, n, field),
      .k = is_present(k) ? k : new_uninitialized(job, has_inputs(&eq->problem) ? m : n, n, field),
      .closed_loop = new_uninitialized(job, n, n, field),
      .residual = new_uninitialized(job, n, n, field)};
  if (has_inputs(&eq->problem)) {
    it.weight = new_uninitialized(job, m, m, field);
    it.inverse_weight = new_doubled(job, m, m, field);
  }
  return it;
}

static void count_term(Job *job, const Equation *eq, Iterate *it, double times, Matrix term) {
  it->terms += times * scaled_norm(job, eq->inverse_right, term, eq->inverse_right);
  it->balanced_terms += times * frobenius_norm(job, term);
}

// Where X cancels S every term may vanish, but not the rounding error of SW⁻¹Sᴴ.
static void count_cross_term(Job *job, const Equation *eq, Iterate *it) {
  double level = EPSILON / larger(frobenius_norm(job, it->weight), DBL_MIN);
  double balanced = frobenius_norm(job, eq->problem.s);
  double given = scaled_norm(job, eq->inverse_right, eq->problem.s, NULL);
  it->terms += level * given * given;
  it->balanced_terms += level * balanced * balanced;
}

// X, without a low part that is zero, as it is before the first step.
static Doubled x_of(const Iterate *it) {
  return largest_entry(it->x.low) == 0 ? as_doubled(it->x.high) : it->x;
}

static Doubled new_x_times_e(Job *job, const Equation *eq, const Iterate *it) {
  Matrix e = eq->problem.e;
  return is_present(e) ? new_doubled_product(job, PLAIN, x_of(it), as_doubled(e)) : x_of(it);
}

// M, but for Tᴴ.
static Doubled new_dissipation_matrix(Job *job, const Equation *eq, Iterate *it) {
  Index n = eq->states, size = n + eq->inputs;
  Doubled m = new_doubled(job, size, size, field_of(eq->plant)), m11 = doubled_block(m, 0, 0, n, n);
  Doubled plant = as_doubled(eq->plant), e = as_doubled(eq->problem.e);
  Mark start = mark(job);
  if (eq->problem.domain == CONTINUOUS) {
    add_doubled_product(job, 1, ADJOINT, plant, new_x_times_e(job, eq, it),
                        doubled_block(m, 0, 0, size, n));
    count_term(job, eq, it, 2, m11.high);
    add_doubled(1, new_doubled_op(job, ADJOINT, m11), m11);
  } else {
    add_doubled_hermitian(job, 1, plant, new_doubled_product(job, PLAIN, x_of(it), plant), m);
    count_term(job, eq, it, 1, m11.high);
    release(job, start);
    Doubled exe = is_present(e.high)
                      ? new_doubled_product(job, ADJOINT, e, new_x_times_e(job, eq, it))
                      : it->x;
    count_term(job, eq, it, 1, exe.high);
    add_doubled(-1, exe, m11);
  }
  release(job, start);
  add_doubled(1, as_doubled(eq->cost), m);
  count_term(job, eq, it, 1, eq->problem.q);
  return m;
}

static Doubled new_gain_defect(Job *job, Doubled t, Doubled w, Matrix k) {
  Doubled defect = new_doubled(job, k.rows, k.cols, field_of(k));
  copy_doubled(t, defect);
  add_doubled_product(job, -1, PLAIN, w, as_doubled(k), defect);
  return defect;
}

// Σ |Wᵢⱼ||W⁻¹ⱼᵢ|, a condition number that no scaling of the inputs changes.
static double condition_of_weight(Matrix w, Matrix inverse) {
  double sum = 0;
  for (Index j = 0; j < w.cols; j++)
    for (Index i = 0; i < w.rows; i++) sum += c_abs1(entry(w, i, j)) * c_abs1(entry(inverse, i, j));
  return sum;
}

// With cheap and redundant inputs, R is lost in rounding R + BᴴXB. But even a useless inverse Y is
// a good preconditioner: (YW)⁻¹Y is accurate up to a condition number of ε⁻² (Rump, 2009).
static bool invert_weight(Job *job, Iterate *it, Doubled w) {
  Matrix rough = new_inverse(job, w.high);
  it->gain_error = 0;
  it->stiff = !is_present(rough) || !(condition_of_weight(w.high, rough) < 1e8);
  if (!it->stiff) {
    copy_matrix(rough, it->inverse_weight.high);
    return true;
  }
  Matrix nudged = new_copy(job, w.high);
  for (Index i = 0; i < nudged.rows; i++) AT(nudged, i, i) *= 1 + 16 * EPSILON;
  rough = new_inverse(job, nudged);
  if (!is_present(rough)) return false;
  Matrix rest = new_inverse(job, new_doubled_product(job, PLAIN, as_doubled(rough), w).high);
  if (!is_present(rest)) return false;
  copy_doubled(new_doubled_product(job, PLAIN, as_doubled(rest), as_doubled(rough)),
               it->inverse_weight);
  it->gain_error = EPSILON * EPSILON * condition_of_weight(w.high, it->inverse_weight.high);
  return it->gain_error < 1e-3;
}

static Matrix divide_by_weight(Job *job, const Iterate *it, Doubled a) {
  return it->stiff ? new_doubled_product(job, PLAIN, it->inverse_weight, a).high
                   : new_product(job, PLAIN, it->inverse_weight.high, PLAIN, a.high);
}

// For any K, with the defect D = T − WK and δ = W⁻¹D, TᴴW⁻¹T = TᴴK + (K + δ)ᴴD. So the error in K
// enters only through δᴴD, in second order. A fixed gain is taken to have δ = 0.
static bool eliminate_gain(Job *job, const Equation *eq, Iterate *it, Doubled m) {
  Index n = eq->states, inputs = eq->inputs;
  Doubled t = doubled_block(m, n, 0, inputs, n), w = doubled_block(m, n, n, inputs, inputs);
  Doubled m11 = doubled_block(m, 0, 0, n, n);
  copy_matrix(w.high, it->weight);
  Mark start = mark(job);
  if (!it->fixed_gain) {
    if (!invert_weight(job, it, w)) return false;
    copy_matrix(divide_by_weight(job, it, t), it->k);
    release(job, start);
  }
  Doubled defect = new_gain_defect(job, t, w, it->k);
  Matrix change = divide_by_weight(job, it, defect);
  for (int step = 0; it->stiff && step < MOST_GAIN_STEPS; step++) {
    if (!(frobenius_norm(job, change) > 1e-14 * frobenius_norm(job, it->k))) break;
    add_scaled(job, 1, change, it->k);
    release(job, start);
    defect = new_gain_defect(job, t, w, it->k);
    change = divide_by_weight(job, it, defect);
  }
  add_doubled_product(job, -1, ADJOINT, t, as_doubled(it->k), m11);
  add_scaled(job, 1, change, it->k);
  copy_matrix(m11.high, it->residual);
  gemm(job, -1, ADJOINT, it->k, PLAIN, defect.high, 1, it->residual);
  return true;
}

void close_loop(Job *job, const Equation *eq, Matrix k, Matrix closed_loop) {
  copy_matrix(eq->problem.a, closed_loop);
  if (has_inputs(&eq->problem))
    gemm(job, -1, PLAIN, eq->problem.b, PLAIN, k, 1, closed_loop);
  else
    add_scaled(job, -1, k, closed_loop);
}

// A bound on those terms for ‖X‖ = 1, with the loop open or closed.
static double size_of_linear_terms(Job *job, const RiccatiProblem *p, Matrix closed_loop) {
  double a = frobenius_norm(job, p->a) + frobenius_norm(job, closed_loop);
  double e = is_present(p->e) ? frobenius_norm(job, p->e) : 1;
  return larger(p->domain == CONTINUOUS ? 2 * a * e : a * a + e * e, DBL_MIN);
}

bool evaluate_iterate(Job *job, const Equation *eq, Iterate *it) {
  const RiccatiProblem *p = &eq->problem;
  Mark start = mark(job);
  it->terms = it->balanced_terms = 0;
  Doubled m = new_dissipation_matrix(job, eq, it);
  Matrix quadratic = new_copy(job, block(m.high, 0, 0, eq->states, eq->states));
  bool regular = true;
  if (has_inputs(p)) {
    regular = eliminate_gain(job, eq, it, m);
  } else {
    Doubled xe = new_x_times_e(job, eq, it),
            k = new_doubled_product(job, PLAIN, as_doubled(p->g), xe);
    add_doubled_product(job, -1, ADJOINT, xe, k, m);
    copy_matrix(k.high, it->k);
    copy_matrix(m.high, it->residual);
  }
  if (regular) {
    make_hermitian(it->residual);
    add_scaled(job, -1, it->residual, quadratic);
    count_term(job, eq, it, 1, quadratic);
    if (is_present(p->s)) count_cross_term(job, eq, it);
    if (it->fixed_gain)
      copy_matrix(new_exact_loop(job, p, it->k), it->closed_loop);
    else
      close_loop(job, eq, it->k, it->closed_loop);
    it->natural_size = it->balanced_terms / size_of_linear_terms(job, p, it->closed_loop);
  }
  release(job, start);
  return regular && isfinite(it->balanced_terms + frobenius_norm(job, it->closed_loop));
}

RiccatiProblem shifted_problem(const Equation *eq, const Iterate *it) {
  RiccatiProblem p = eq->problem;
  p.a = it->closed_loop;
  p.q = it->residual;
  p.r = it->weight;
  p.s = no_matrix();
  return p;
}

// NE, or N itself.
static Matrix times_descriptor(Job *job, const Equation *eq, Matrix n) {
  return is_present(eq->problem.e) ? new_product(job, PLAIN, n, PLAIN, eq->problem.e) : n;
}

Matrix new_gain_change(Job *job, const Equation *eq, const Iterate *it, Matrix n) {
  const RiccatiProblem *p = &eq->problem;
  if (!has_inputs(p)) return new_product(job, PLAIN, p->g, PLAIN, times_descriptor(job, eq, n));
  Matrix next = p->domain == CONTINUOUS ? p->e : it->closed_loop; // δK = W⁻¹BᴴN · next
  Matrix change = divide_by_weight(
      job, it,
      it->stiff ? new_doubled_product(job, ADJOINT, as_doubled(p->b), as_doubled(n))
                : as_doubled(new_product(job, ADJOINT, p->b, PLAIN, n)));
  return is_present(next) ? new_product(job, PLAIN, change, PLAIN, next) : change;
}

double open_loop_size(Job *job, const Equation *eq, const Iterate *it) {
  const RiccatiProblem *p = &eq->problem;
  double size = pencil_size(job, p->a, p->e);
  if (p->domain == DISCRETE || !is_present(p->s)) return size;
  Mark start = mark(job);
  Matrix gain = new_product(job, PLAIN, it->inverse_weight.high, ADJOINT, p->s);
  size = larger(size, pencil_size(job, new_product(job, PLAIN, p->b, PLAIN, gain), p->e));
  release(job, start);
  return size;
}

void add_linearized(Job *job, const Equation *eq, const Iterate *it, Matrix n, Matrix result) {
  Mark start = mark(job);
  Matrix a = it->closed_loop, ne = times_descriptor(job, eq, n);
  if (eq->problem.domain == CONTINUOUS) {
    gemm(job, 2, ADJOINT, a, PLAIN, ne, 1, result);
    make_hermitian(result);
  } else {
    gemm_hermitian(job, 1, ADJOINT, a, PLAIN, new_product(job, PLAIN, n, PLAIN, a), 1, result);
    if (is_present(eq->problem.e))
      gemm(job, -1, ADJOINT, eq->problem.e, PLAIN, ne, 1, result);
    else
      add_scaled(job, -1, n, result);
  }
  release(job, start);
}
