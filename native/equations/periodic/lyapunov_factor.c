// Hammarling's method for a periodic system (Varga, 1997). With T_k and S_k triangular, unitary
// transformations take [T_kU_k W_k] to [S_kU_{k+1} 0], one row at a time from the last.
#include "equations/periodic/lyapunov.h"

#include "dense/joined.h"
#include "dense/qr.h"
#include "equations/wording.h"
#include "kernels/gemm.h"
#include "kernels/reflector.h"
#include "periodic/cyclic.h"

void compress_factor(Job *job, Matrix w, Matrix u) {
  Mark start = mark(job);
  Index count = min_index(w.cols, u.cols);
  if (!is_empty(w)) rq_factor(job, w);
  set_zero(u);
  copy_matrix(column_range(w, w.cols - count, count), column_range(u, u.cols - count, count));
  for (Index j = 0; j < u.cols; j++) {
    Index i = j + u.rows - u.cols;
    Complex diagonal = entry(u, i, j);
    scale_by_complex(c_conj(c_phase(diagonal)), block(u, 0, j, i, 1));
    set_entry(u, i, j, c_real(c_abs(diagonal)));
  }
  release(job, start);
}

// What step k holds while column i of the factors is found.
typedef struct {
  Matrix w;         // the rows up to i of what is left of the right side's factor
  Matrix u;         // U_k
  Matrix now, next; // the known part of column i of T_kU_k, and of S_kU_{k+1}
  Complex beta;     // row i of W_k is (β, 0, …, 0)
  Complex c, s;     // row i of [T_kU_k W_k] is a multiple of (c, s) in its two nonzero entries
} Step;

typedef struct {
  const CoreSchur *form;
  Index period;
  Step *steps;
  CyclicEquation *equations;
} Hammarling;

static Step *step_following(const Hammarling *h, Index k) {
  return h->steps + (k + 1 == h->period ? 0 : k + 1);
}

static void gather_last_row(Job *job, Step *step, Index i) {
  Mark start = mark(job);
  Matrix v = new_op(job, ADJOINT, row(step->w, i));
  double tau = make_reflector(job, v, &step->beta);
  step->beta = c_conj(step->beta);
  apply_reflector(job, RIGHT, v, tau, row_range(step->w, 0, i));
  release(job, start);
}

// Takes υ_0 round the period by |s_k|²υ_{k+1}² = |t_k|²υ_k² + |β_k|², and returns υ_K.
static double run_diagonal(const Hammarling *h, Index i, double upsilon) {
  for (Index k = 0; k < h->period; k++) {
    AT(h->steps[k].u, i, i) = upsilon;
    upsilon = hypot(c_abs(entry(core_a(h->form, k), i, i)) * upsilon, c_abs(h->steps[k].beta)) /
              c_abs(core_e_entry(h->form, k, i, i));
  }
  return upsilon;
}

// The diagonal entries, and the rotations that they define. Nothing cancels but 1 − |λ|.
static void find_diagonal(const Hammarling *h, Index i) {
  double modulus = c_abs(scaled_value(h->form->multipliers[i]));
  run_diagonal(h, i, run_diagonal(h, i, 0) / sqrt((1 - modulus) * (1 + modulus)));
  for (Index k = 0; k < h->period; k++) {
    Step *step = h->steps + k;
    Complex c = c_scale(AT(step->u, i, i), entry(core_a(h->form, k), i, i));
    double norm = hypot(c_abs(c), c_abs(step->beta));
    Complex length = c_scale(norm, c_phase(core_e_entry(h->form, k, i, i)));
    bool vanishes = norm < DBL_MIN / EPSILON;
    step->c = vanishes ? c_real(0) : c_div(c, length);
    step->s = vanishes ? c_real(1) : c_div(step->beta, length);
  }
}

// Entry (r, i) of each U_k, from row r of S_kU_{k+1} = c̄T_kU_k + s̄W_k.
static void find_entry(const Hammarling *h, Index r, Index i) {
  bool complex = is_complex(h->steps[0].u);
  for (Index k = 0; k < h->period; k++) {
    const Step *step = h->steps + k;
    CyclicEquation *equation = h->equations + k;
    Complex c = c_conj(step->c);
    Complex rhs =
        c_add(c_mul(c, entry(step->now, r, 0)), c_mul(c_conj(step->s), entry(step->w, r, 0)));
    rhs = c_sub(rhs, entry(step->next, r, 0));
    set_complex_coefficient(equation->own, c_neg(c_mul(c, entry(core_a(h->form, k), r, r))));
    set_complex_coefficient(equation->next, core_e_entry(h->form, k, r, r));
    equation->rhs[0] = rhs.re;
    equation->rhs[1] = rhs.im;
  }
  solve_cyclic_system(h->equations, h->period, complex ? 2 : 1);
  for (Index k = 0; k < h->period; k++)
    set_entry(h->steps[k].u, r, i, complex_of(h->equations[k].rhs[0], h->equations[k].rhs[1]));
}

static void pass_entry_on(Job *job, const Hammarling *h, Index r, Index i) {
  for (Index k = 0; k < h->period; k++) {
    Step *step = h->steps + k;
    add_scaled_complex(job, entry(step->u, r, i), block(core_a(h->form, k), 0, r, r + 1, 1),
                       row_range(step->now, 0, r + 1));
    if (is_present(core_e(h->form, k)))
      add_scaled_complex(job, entry(step_following(h, k)->u, r, i),
                         block(core_e(h->form, k), 0, r, r, 1), row_range(step->next, 0, r));
  }
}

static void find_column(Job *job, const Hammarling *h, Index i) {
  for (Index k = 0; k < h->period; k++) {
    gather_last_row(job, h->steps + k, i);
    set_zero(h->steps[k].now);
    set_zero(h->steps[k].next);
  }
  find_diagonal(h, i);
  for (Index r = i; r >= 0; r--) {
    if (r < i) find_entry(h, r, i);
    pass_entry_on(job, h, r, i);
    checkpoint(job);
  }
  for (Step *step = h->steps; step < h->steps + h->period; step++) {
    Matrix first = block(step->w, 0, 0, i, 1);
    scale_by_complex(step->c, first);
    add_scaled_complex(job, c_neg(step->s), row_range(step->now, 0, i), first);
  }
}

static void require_stable(Job *job, const CoreSchur *f, double tolerance) {
  Scaled worst = {c_real(0), 0};
  for (Index i = 0; i < f->core.order; i++) {
    if (scaled_is_indeterminate(f->multipliers[i]))
      fail(job, SINGULAR_PENCIL, "the pairs (E, A) are singular: a multiplier is 0/0");
    if (scaled_log2(f->multipliers[i]) > scaled_log2(worst)) worst = f->multipliers[i];
  }
  double margin = 1 - c_abs(scaled_value(worst));
  if (margin <= tolerance)
    fail(job, NO_SOLUTION,
         "the system is not stable, so it has no Gramians: the multiplier %s lies %s the unit "
         "circle, and all must lie inside",
         spell_multiplier(worst).text, margin < -tolerance ? "outside" : "on");
  warn_of_lost_digits(job, tolerance / 32 / margin);
}

// Conjugate pairs are split in complex arithmetic.
static void make_triangular(Job *job, CoreSchur *f) {
  if (has_lower_bandwidth(core_a(f, 0), 0)) return;
  for (Index j = 0; j < f->core.period; j++) {
    f->core.factors[j] = new_copy_as(job, f->core.factors[j], COMPLEX);
    f->core.bases[j] = new_copy_as(job, f->core.bases[j], COMPLEX);
  }
  periodic_qz(job, &f->core, SCHUR_FORM, f->multipliers);
}

static Step new_step(Job *job, const CoreSchur *f, Index k, Matrix b, int exponent) {
  Index n = f->core.order;
  Field field = field_of(core_a(f, k));
  Step step = {.w = new_uninitialized(job, n, max_index(1, min_index(n, b.cols)), field),
               .u = new_matrix(job, n, n, field),
               .now = new_matrix(job, n, 1, field),
               .next = new_matrix(job, n, 1, field)};
  Mark start = mark(job);
  b = new_copy(job, b);
  scale_by_power_of_two(-exponent, b);
  compress_factor(
      job, new_product(job, ADJOINT, row_range(equation_basis(f, k), 0, b.rows), PLAIN, b), step.w);
  release(job, start);
  return step;
}

// If X = WWᴴ is real, then [Re W, Im W] is a factor too.
static void transform_back(Job *job, Matrix z, Matrix factor, Matrix u) {
  Mark start = mark(job);
  Matrix w = new_product(job, PLAIN, row_range(z, 0, u.rows), PLAIN, factor);
  if (field_of(w) != field_of(u)) w = new_beside(job, real_part(w), imaginary_part(w));
  compress_factor(job, w, u);
  release(job, start);
}

Matrix *periodic_lyapunov_factor(Job *job, PeriodicSystem s) {
  Matrix *u = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++)
    u[k] = new_matrix(job, states_at(s, k), states_at(s, k), system_field(s));
  if (most_states(s) == 0) return u;

  Mark start = mark(job);
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.6);
  CoreSchur form = new_padded_schur(job, s);
  require_stable(job, &form, circle_tolerance(s));
  make_triangular(job, &form);
  job->stage = whole;
  Hammarling h = {&form, s.period, NEW(job, Step, s.period), NEW(job, CyclicEquation, s.period)};
  int exponent =
      exponent_of(largest_norm(job, s.b, s.period)); // so that what vanishes is negligible
  for (Index k = 0; k < s.period; k++) h.steps[k] = new_step(job, &form, k, s.b[k], exponent);
  for (Index i = form.core.order - 1; i >= 0; i--) find_column(job, &h, i);
  for (Index k = 0; k < s.period; k++) {
    transform_back(job, state_basis(&form, k), h.steps[k].u, u[k]);
    scale_by_power_of_two(exponent, u[k]);
  }
  release(job, start);
  if (!isfinite(largest_norm(job, u, s.period)))
    fail(job, NO_SOLUTION, "the solution is beyond the range of double; scale the data");
  return u;
}

double periodic_factor_residual(Job *job, PeriodicSystem s, const Matrix *u) {
  int exponent = exponent_of(largest_norm(job, u, s.period)); // the squares might overflow
  double defect = 0, terms = 0;
  for (Index k = 0; k < s.period; k++) {
    Mark start = mark(job);
    Matrix next = u[step_after(s, k)];
    Matrix factors[] = {s.e ? new_product(job, PLAIN, s.e[k], PLAIN, next) : new_copy(job, next),
                        new_product(job, PLAIN, s.a[k], PLAIN, u[k]), new_copy(job, s.b[k])};
    Matrix sum = new_matrix(job, s.a[k].rows, s.a[k].rows, system_field(s));
    double size = 0;
    for (int t = 0; t < 3; t++) {
      scale_by_power_of_two(-exponent, factors[t]);
      Matrix term = new_product(job, PLAIN, factors[t], ADJOINT, factors[t]);
      add_scaled(job, t == 0 ? -1 : 1, term, sum);
      size += frobenius_norm(job, term);
    }
    defect = hypot(defect, frobenius_norm(job, sum));
    terms = hypot(terms, size);
    release(job, start);
  }
  return defect == 0 ? 0 : defect / terms;
}
