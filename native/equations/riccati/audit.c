#include "equations/riccati/audit.h"

#include "dense/division.h"
#include "equations/riccati/equation.h"
#include "kernels/gemm.h"

// unit · 2^exponent, where the factors of the largest term in `unit` had entries up to 1.
typedef struct {
  Matrix unit;
  int exponent;
} Wide;

// Far below that of any product.
enum { EXPONENT_OF_ZERO = -100000 };

static Wide widen(Job *job, Op op, Matrix a, Field field) {
  double largest = largest_entry(a);
  Wide wide = {new_uninitialized(job, rows_of(op, a), cols_of(op, a), field),
               largest > 0 ? exponent_of(largest) : EXPONENT_OF_ZERO};
  copy_op(job, op, a, wide.unit);
  if (largest > 0) scale_by_power_of_two(-wide.exponent, wide.unit);
  return wide;
}

static Wide times(Job *job, Op op, Wide a, Wide b) {
  return (Wide){new_product(job, op, a.unit, PLAIN, b.unit), a.exponent + b.exponent};
}

// AB, where an absent B is the identity.
static Wide times_given(Job *job, Wide a, Matrix b) {
  return is_present(b) ? times(job, PLAIN, a, widen(job, PLAIN, b, field_of(b))) : a;
}

static void add_wide(Job *job, double sign, Wide term, Wide *sum) {
  int exponent = (int)max_index(sum->exponent, term.exponent);
  scale_by_power_of_two(sum->exponent - exponent, sum->unit);
  add_scaled(job, ldexp(sign, term.exponent - exponent), term.unit, sum->unit);
  sum->exponent = exponent;
}

// sum += sign · LᴴXR, where an absent L or R is the identity.
static void add_form(Job *job, double sign, Matrix l, Matrix x, Matrix r, Wide *sum) {
  Mark start = mark(job);
  Wide term = times_given(job, widen(job, PLAIN, x, field_of(x)), r);
  if (is_present(l)) term = times(job, ADJOINT, widen(job, PLAIN, l, field_of(l)), term);
  add_wide(job, sign, term, sum);
  release(job, start);
}

// ‖A − BᴴC‖, in the units of the larger term.
static double defect(Job *job, Wide a, Wide b, Wide c) {
  Wide difference = times(job, ADJOINT, b, c);
  add_wide(job, -1, a, &difference);
  return frobenius_norm(job, difference.unit);
}

// The equation is M = TᴴK with WK = T, as in equations/riccati/iterate.c.
typedef struct {
  Wide m, t, w;
} Blocks;

static Blocks new_blocks(Job *job, const RiccatiProblem *p, Matrix x, Matrix next) {
  bool continuous = p->domain == CONTINUOUS;
  Field field = field_of(x);
  Blocks blocks = {.m = widen(job, PLAIN, p->q, field)};
  add_form(job, 1, p->a, next, continuous ? p->e : p->a, &blocks.m);
  add_form(job, continuous ? 1 : -1, p->e, x, continuous ? p->a : p->e, &blocks.m);
  if (!has_inputs(p)) return blocks;
  blocks.t = is_present(p->s) ? widen(job, ADJOINT, p->s, field)
                              : (Wide){new_matrix(job, p->b.cols, x.rows, field), EXPONENT_OF_ZERO};
  add_form(job, 1, p->b, next, continuous ? p->e : p->a, &blocks.t);
  blocks.w = widen(job, PLAIN, p->r, field);
  if (!continuous) add_form(job, 1, p->b, next, p->b, &blocks.w);
  return blocks;
}

static BackwardErrors measure(Job *job, Blocks blocks, Matrix k) {
  Mark start = mark(job);
  Wide gain = widen(job, PLAIN, k, field_of(blocks.m.unit));
  BackwardErrors errors = {defect(job, blocks.m, blocks.t, gain),
                           defect(job, blocks.t, blocks.w, gain)};
  release(job, start);
  return errors;
}

// Replaces K by W⁻¹T if that has the smaller error.
static void mend_gain(Job *job, Blocks blocks, Matrix k, BackwardErrors *errors) {
  Matrix inverse = new_inverse(job, blocks.w.unit);
  if (!is_present(inverse)) return;
  Matrix other = new_product(job, PLAIN, inverse, PLAIN, blocks.t.unit);
  scale_by_power_of_two(blocks.t.exponent - blocks.w.exponent, other);
  if (!isfinite(largest_entry(other))) return;
  BackwardErrors mended = measure(job, blocks, other);
  if (!(mended.gain < errors->gain)) return;
  copy_matrix(other, k);
  *errors = mended;
}

BackwardErrors audit_solution(Job *job, const RiccatiProblem *p, Matrix x, Matrix k) {
  Mark start = mark(job);
  Blocks blocks = new_blocks(job, p, x, x);
  BackwardErrors errors = {0, 0};
  if (has_inputs(p)) {
    errors = measure(job, blocks, k);
    if (errors.gain > 1e-13) mend_gain(job, blocks, k, &errors);
  } else {
    Wide xe = times_given(job, widen(job, PLAIN, x, field_of(x)), p->e);
    errors.equation =
        defect(job, blocks.m, xe, times(job, PLAIN, widen(job, PLAIN, p->g, field_of(p->g)), xe));
  }
  release(job, start);
  return errors;
}

BackwardErrors audit_step(Job *job, const RiccatiProblem *p, Matrix x, Matrix next, Matrix k) {
  Mark start = mark(job);
  BackwardErrors errors = measure(job, new_blocks(job, p, x, next), k);
  release(job, start);
  return errors;
}
