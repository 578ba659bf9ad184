// Unitary changes of basis deflate ∞ and 0 and give the rest a Schur form. The finite and the
// infinite part are then decoupled, and each is made constant on its own.
#include "periodic/floquet.h"

#include "dense/lu.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"
#include "periodic/equalize.h"
#include "periodic/reorder.h"
#include "periodic/spectrum.h"

#include <stdio.h>

#define LARGEST_RESIDUAL 1e-8
#define SAME_MULTIPLIER 1e-7

static bool is_descriptor(const PeriodicProduct *p) { return p->signs[p->period - 1] < 0; }
static Index stride_of(const PeriodicProduct *p) { return is_descriptor(p) ? 2 : 1; }
static Index step_count(const PeriodicProduct *p) { return p->period / stride_of(p); }

// The index of A_k, and of the space of x_k, for any k ≥ 0.
static Index place_of(const PeriodicProduct *p, Index k) {
  return k % step_count(p) * stride_of(p);
}

FloquetStructure floquet_structure(Job *job, PeriodicProduct *p, double tolerance) {
  start_bases(job, p);
  RankTest test = {p, new_factor_norms(job, p), tolerance};
  FloquetStructure s = {0};
  if (is_descriptor(p)) s.infinite = uniform_staircase(job, test, -1, 0, &s.mismatch);
  s.mismatch_at_infinity = s.mismatch.length > 0;
  if (!s.mismatch_at_infinity)
    s.zero = uniform_staircase(job, test, 1, s.infinite.order, &s.mismatch);
  return s;
}

const char *describe_mismatch(Job *job, const PeriodicProduct *p, FloquetStructure structure) {
  RankMismatch m = structure.mismatch;
  char *text = NEW(job, char, MESSAGE_CAPACITY), subject[80];
  const char *name = !is_descriptor(p) ? "factors" : structure.mismatch_at_infinity ? "E" : "A";
  if (m.length == 1)
    snprintf(subject, sizeof subject, "%s[k]", name);
  else if (!is_descriptor(p))
    snprintf(subject, sizeof subject, "the product of %td factors from factors[k] on", m.length);
  else
    snprintf(subject, sizeof subject, "the relation over %td steps %s %s[k]", m.length,
             structure.mismatch_at_infinity ? "back from" : "on from", name);
  snprintf(text, MESSAGE_CAPACITY,
           "%s has rank %td for k = %td but rank %td for k = %td, and a Floquet transform needs "
           "the same rank for every k",
           subject, m.ranks[0], m.starts[0], m.ranks[1], m.starts[1]);
  return text;
}

static bool is_negative(Scaled x) { return x.mantissa.im == 0 && x.mantissa.re < 0; }

static bool are_same(Scaled x, Scaled y) {
  return c_abs(c_sub(scaled_value(scaled_div(x, y)), c_real(1))) <= SAME_MULTIPLIER;
}

static NO_RETURN void refuse_real_form(Job *job, Scaled multiplier) {
  fail(job, NO_SOLUTION,
       "there is no real solution: the period is even, and the negative multiplier %.6g·2^%d does "
       "not come in equal pairs; allow a complex one",
       multiplier.mantissa.re, multiplier.exponent);
}

// Over an even period a negative multiplier has a real root only together with an equal one. This
// sorts the negative ones to the end, where each must find its partner beside it.
static void pair_negative_multipliers(Job *job, PeriodicProduct *p) {
  Index n = p->order;
  Scaled *values = NEW(job, Scaled, n);
  int *keys = NEW(job, int, n);
  schur_form_eigenvalues(p, values);
  for (Index i = 0; i < n; i++) {
    if (!is_negative(values[i])) continue;
    Index equal = 0;
    for (Index j = 0; j < n; j++) {
      if (!is_negative(values[j]) || !are_same(values[j], values[i])) continue;
      keys[i] = (int)j + 1;
      equal++;
    }
    if (equal % 2 == 1) refuse_real_form(job, values[i]);
  }
  if (!sort_schur_form(job, p, keys))
    fail(job, NO_CONVERGENCE, "the negative multipliers cannot be brought together stably");
  split_schur_blocks(job, p);
  schur_form_eigenvalues(p, values);
  for (Index i = 0; i < n; i++) {
    if (!is_negative(values[i])) continue;
    if (i + 1 == n || !is_negative(values[i + 1]) || !are_same(values[i], values[i + 1]))
      refuse_real_form(job, values[i]);
    i++;
  }
}

// The steps of the finite part, F_k = E_k⁻¹A_k; or those of the infinite part against time,
// A_k⁻¹E_k from the last k down.
static PeriodicProduct quotients(Job *job, const PeriodicProduct *p, Index infinite, bool finite) {
  Index steps = step_count(p), first = finite ? infinite : 0;
  Index order = finite ? p->order - infinite : infinite;
  PeriodicProduct q = {steps, order, NEW(job, Matrix, steps), NULL, NULL, 0};
  for (Index k = 0; k < steps; k++) {
    const Matrix *pair = p->factors + place_of(p, finite ? k : steps - 1 - k);
    q.factors[k] = new_copy(job, block(pair[!finite], first, first, order, order));
    if (is_descriptor(p))
      solve_triangular(job, LEFT, UPPER, PLAIN, block(pair[finite], first, first, order, order),
                       q.factors[k]);
  }
  return q;
}

// The bases [X_k; I] of the finite part satisfy A_k[X_k; I] = E_k[X_{k+1}; I]F_k. Solved for X_k,
// this is a nilpotent recurrence, which `index` steps make exact.
static Matrix *finite_bases(Job *job, const PeriodicProduct *p, const PeriodicProduct *finite,
                            Staircase infinite) {
  Index steps = finite->period, m = infinite.order;
  Matrix *bases = NEW(job, Matrix, steps);
  for (Index k = 0; k < steps; k++) {
    bases[k] = new_matrix(job, p->order, finite->order, field_of(p->factors[0]));
    set_identity(trailing(bases[k], m, 0));
  }
  for (Index count = m > 0 ? steps + infinite.count : 0; count > 0; count--) {
    Mark start = mark(job);
    Index k = count % steps;
    Matrix a = row_range(p->factors[2 * k], 0, m), e = row_range(p->factors[2 * k + 1], 0, m);
    Matrix image = new_product(job, PLAIN, e, PLAIN, bases[(k + 1) % steps]);
    Matrix x = row_range(bases[k], 0, m);
    copy_matrix(trailing(a, 0, m), x);
    gemm(job, 1, PLAIN, image, PLAIN, finite->factors[k], -1, x);
    solve_triangular(job, LEFT, UPPER, PLAIN, column_range(a, 0, m), x);
    release(job, start);
  }
  return bases;
}

// Fills the last columns of T_k and the blocks I and N of A = diag(·, I) and E = diag(I, N). Then
// L_k is E_kT_{k+1} in the first columns and A_kT_k in the last.
static void add_infinite_part(Job *job, const PeriodicProduct *p, const Matrix *originals,
                              Floquet *f) {
  Index n = p->order, m = f->structure.infinite.order, finite = n - m, steps = step_count(p);
  PeriodicProduct backward = quotients(job, p, m, false);
  Equalized part = equalize_factors(job, &backward, f->structure.infinite, (EqualizeOptions){0});
  f->e = new_identity(job, n, field_of(f->a));
  copy_matrix(part.a, trailing(f->e, finite, finite));
  set_identity(trailing(f->a, finite, finite));
  f->left = NEW(job, Matrix, f->period);
  for (Index k = 0; k < f->period; k++) {
    Index place = place_of(p, k);
    Matrix t = trailing(f->t[k], 0, finite), left = new_matrix(job, n, n, field_of(f->a));
    gemm(job, 1, PLAIN, column_range(p->bases[place], 0, m), PLAIN,
         part.t[(steps - k % steps) % steps], 0, t);
    gemm(job, 1, PLAIN, originals[place], PLAIN, t, 0, trailing(left, 0, finite));
    gemm(job, 1, PLAIN, originals[place + 1], PLAIN,
         column_range(f->t[(k + 1) % f->period], 0, finite), 0, column_range(left, 0, finite));
    f->left[k] = left;
  }
}

// The largest error in a column of FT = LC, relative to the terms that make it up.
static double worst_column(Job *job, Matrix f, Matrix t, Matrix l, Matrix c) {
  Mark start = mark(job);
  Matrix defect = new_product(job, PLAIN, l, PLAIN, c);
  gemm(job, 1, PLAIN, f, PLAIN, t, -1, defect);
  double worst = 0, norm = frobenius_norm(job, f), *lengths = NEW(job, double, l.cols);
  for (Index j = 0; j < l.cols; j++) lengths[j] = frobenius_norm(job, column(l, j));
  for (Index j = 0; j < t.cols; j++) {
    double size = DBL_MIN + norm * frobenius_norm(job, column(t, j));
    for (Index i = 0; i < c.rows; i++) size += lengths[i] * c_abs(entry(c, i, j));
    double error = frobenius_norm(job, column(defect, j)) / size;
    worst = isfinite(error) ? larger(worst, error) : INFINITY;
  }
  release(job, start);
  return worst;
}

static double condition_with_unit_columns(Job *job, Matrix t) {
  Mark start = mark(job);
  t = new_copy(job, t);
  for (Index j = 0; j < t.cols; j++)
    scale_by_power_of_two(-exponent_of(frobenius_norm(job, column(t, j))), column(t, j));
  double norm = one_norm(t), reciprocal = lu_reciprocal_condition(job, lu_factor(job, t), norm);
  release(job, start);
  return reciprocal > 0 ? 1 / reciprocal : INFINITY;
}

static void assess(Job *job, const PeriodicProduct *p, const Matrix *originals, Floquet *f) {
  f->condition = 1;
  for (Index k = 0; p->order > 0 && k < f->period; k++) {
    const Matrix *pair = originals + place_of(p, k);
    Matrix next = f->t[(k + 1) % f->period], left = f->left ? f->left[k] : next;
    f->residual = larger(f->residual, worst_column(job, pair[0], f->t[k], left, f->a));
    if (f->left) f->residual = larger(f->residual, worst_column(job, pair[1], next, left, f->e));
    f->condition = larger(f->condition, condition_with_unit_columns(job, f->t[k]));
    checkpoint(job);
  }
}

// One trial, on a Schur form that it does not change.
typedef struct {
  const PeriodicProduct *p;
  const Matrix *originals;
  FloquetOptions options;
  Floquet result;
} Trial;

static bool needs_pairs(const PeriodicProduct *p, FloquetForm form) {
  return !is_complex(p->factors[0]) && step_count(p) % 2 == 0 && form <= REAL_FORM;
}

static void construct(Job *job, void *context) {
  Trial *trial = context;
  Floquet *f = &trial->result;
  FloquetForm form = trial->options.form;
  Index n = trial->p->order, m = f->structure.infinite.order;
  PeriodicProduct p = new_window(job, trial->p, 0, n);
  for (Index k = 0; k < p.period; k++) copy_matrix(trial->p->bases[k], p.bases[k]);
  if (form == COMPLEX_FORM) {
    make_product_complex(job, &p);
    split_schur_blocks(job, &p);
  }
  bool paired = needs_pairs(&p, form);
  if (paired) pair_negative_multipliers(job, &p);

  PeriodicProduct finite = quotients(job, &p, m, true);
  Equalized part =
      equalize_factors(job, &finite, f->structure.zero,
                       (EqualizeOptions){form == DOUBLED_FORM, trial->options.anchored});
  const Matrix *bases = finite_bases(job, &p, &finite, f->structure.infinite);
  f->period = part.period;
  f->a = new_matrix(job, n, n, field_of(part.a));
  copy_matrix(part.a, block(f->a, 0, 0, n - m, n - m));
  f->t = NEW(job, Matrix, f->period);
  for (Index k = 0; k < f->period; k++) {
    f->t[k] = new_matrix(job, n, n, field_of(part.a));
    Matrix t = column_range(f->t[k], 0, n - m);
    gemm(job, 1, PLAIN, p.bases[place_of(&p, k)], PLAIN, bases[k % finite.period], 0, t);
    multiply_in_place(job, RIGHT, PLAIN, part.t[k], t);
  }
  if (is_descriptor(&p)) add_infinite_part(job, &p, trial->originals, f);
  assess(job, &p, trial->originals, f);
  if (f->residual <= LARGEST_RESIDUAL) return;

  for (Index i = 0; paired && i < n; i++)
    if (is_negative(f->multipliers[i]))
      fail(job, NO_SOLUTION,
           "no real solution was found: the period is even, and a negative multiplier is "
           "defective; allow a complex one");
  fail(job, NO_CONVERGENCE,
       "the transform holds only to %.1e: it leaves the range of double, or the multipliers are "
       "too ill-conditioned",
       f->residual);
}

// Near a defective negative multiplier a real transform may exist, but be nearly singular.
static Floquet real_if_possible(Job *job, Trial real) {
  Trial complex = real;
  complex.options.form = COMPLEX_FORM;
  if (attempt(job, construct, &real) != OK) {
    construct(job, &complex);
    return complex.result;
  }
  double loss = larger(real.result.residual / EPSILON, 1) * real.result.condition;
  if (loss < 1e5 || attempt(job, construct, &complex) != OK) return real.result;
  double complex_loss = larger(complex.result.residual / EPSILON, 1) * complex.result.condition;
  return loss > 1e3 * complex_loss ? complex.result : real.result;
}

// Gives the part after the staircases a Schur form, and returns all the multipliers.
static Scaled *reduce_regular_part(Job *job, PeriodicProduct *p, FloquetStructure structure) {
  Index first = structure.infinite.order + structure.zero.order, count = p->order - first;
  Scaled *multipliers = NEW(job, Scaled, p->order), *regular = multipliers + structure.zero.order;
  for (Index i = 0; i < structure.infinite.order; i++) regular[count + i].mantissa.re = INFINITY;
  Mark start = mark(job);
  PeriodicProduct window = new_window(job, p, first, count);
  periodic_schur(job, &window, SCHUR_FORM, regular);
  merge_window(job, p, first, &window);
  release(job, start);
  for (Index i = 0; i < count; i++)
    if (scaled_is_zero(regular[i]) || !isfinite(regular[i].mantissa.re))
      fail(job, NO_CONVERGENCE,
           "a factor is singular to working precision but passed the rank test; raise "
           "rankTolerance");
  return multipliers;
}

Floquet floquet_transform(Job *job, PeriodicProduct *p, FloquetOptions options) {
  const Matrix *originals = new_factor_copies(job, p);
  FloquetStructure structure = floquet_structure(job, p, options.tolerance);
  if (structure.mismatch.length > 0)
    fail(job, NO_SOLUTION, "%s", describe_mismatch(job, p, structure));

  Stage whole = job->stage;
  enter_stage(job, whole, 0.1, 0.6);
  Trial trial = {p, originals, options, {.structure = structure}};
  trial.result.multipliers = reduce_regular_part(job, p, structure);
  job->stage = whole;
  if (options.form == REAL_IF_POSSIBLE && needs_pairs(p, options.form))
    return real_if_possible(job, trial);
  construct(job, &trial);
  return trial.result;
}
