#include "equations/riccati/audit.h"

#include "dense/division.h"
#include "equations/riccati/equation.h"
#include "kernels/gemm.h"

// unit · 2^exponent, where the factors of `unit` had norms near 1. Without `unit` it is zero.
typedef struct {
  Matrix unit;
  int exponent;
} Wide;

static Wide widen(Job *job, Op op, Matrix a) {
  if (!is_present(a) || largest_entry(a) == 0) return (Wide){no_matrix(), 0};
  Wide wide = {new_op(job, op, a), exponent_of(largest_entry(a))};
  scale_by_power_of_two(-wide.exponent, wide.unit);
  return wide;
}

static Wide times(Job *job, Wide a, Wide b) {
  if (!is_present(a.unit) || !is_present(b.unit)) return (Wide){no_matrix(), 0};
  return (Wide){new_product(job, PLAIN, a.unit, PLAIN, b.unit), a.exponent + b.exponent};
}

// A + sign · B, in the units of the larger.
static Wide combine(Job *job, Wide a, double sign, Wide b) {
  if (!is_present(b.unit)) return a;
  if (!is_present(a.unit)) a = (Wide){new_matrix(job, b.unit.rows, b.unit.cols, REAL), b.exponent};
  Wide sum = {new_copy_as(job, a.unit, common_field(a.unit, b.unit)),
              (int)max_index(a.exponent, b.exponent)};
  scale_by_power_of_two(a.exponent - sum.exponent, sum.unit);
  add_scaled(job, ldexp(sign, b.exponent - sum.exponent), b.unit, sum.unit);
  return sum;
}

static Wide adjoint_of(Job *job, Wide a) {
  return is_present(a.unit) ? (Wide){new_op(job, ADJOINT, a.unit), a.exponent} : a;
}

// ‖A − BC‖, in the units of the larger term.
static double defect(Job *job, Wide a, Wide b, Wide c) {
  Wide difference = combine(job, a, -1, times(job, b, c));
  return is_present(difference.unit) ? frobenius_norm(job, difference.unit) : 0;
}

// The equation is M = TᴴK with WK = T, as in equations/riccati/iterate.c.
typedef struct {
  Wide m, t, w;
} Blocks;

// Replaces K by W⁻¹T if that has the smaller defect, and returns the defect.
static double mend_gain(Job *job, Blocks blocks, Matrix k) {
  double error = defect(job, blocks.t, blocks.w, widen(job, PLAIN, k));
  if (error <= 1e-13 || !is_present(blocks.t.unit) || !is_present(blocks.w.unit)) return error;
  Matrix inverse = new_inverse(job, blocks.w.unit);
  if (!is_present(inverse)) return error;
  Matrix other = new_product(job, PLAIN, inverse, PLAIN, blocks.t.unit);
  scale_by_power_of_two(blocks.t.exponent - blocks.w.exponent, other);
  if (!isfinite(largest_entry(other))) return error;
  double other_error = defect(job, blocks.t, blocks.w, widen(job, PLAIN, other));
  if (!(other_error < error)) return error;
  copy_matrix(other, k);
  return other_error;
}

BackwardErrors audit_solution(Job *job, const RiccatiProblem *p, Matrix x, Matrix k) {
  Mark start = mark(job);
  bool continuous = p->domain == CONTINUOUS;
  Wide wide_x = widen(job, PLAIN, x), b_adjoint = widen(job, ADJOINT, p->b);
  Wide xa = times(job, wide_x, widen(job, PLAIN, p->a));
  Wide xe = is_present(p->e) ? times(job, wide_x, widen(job, PLAIN, p->e)) : wide_x;
  Wide next = continuous ? xe : xa, linear = times(job, widen(job, ADJOINT, p->a), next);
  Blocks blocks = {combine(job, widen(job, PLAIN, p->q), 1, linear),
                   combine(job, widen(job, ADJOINT, p->s), 1, times(job, b_adjoint, next)),
                   widen(job, PLAIN, p->r)};
  if (continuous) {
    blocks.m = combine(job, blocks.m, 1, adjoint_of(job, linear));
  } else {
    blocks.m = combine(job, blocks.m, -1,
                       is_present(p->e) ? times(job, widen(job, ADJOINT, p->e), xe) : xe);
    blocks.w = combine(job, blocks.w, 1,
                       times(job, times(job, b_adjoint, wide_x), widen(job, PLAIN, p->b)));
  }

  BackwardErrors errors = {0, 0};
  if (has_inputs(p)) {
    errors.gain = mend_gain(job, blocks, k);
    errors.equation = defect(job, blocks.m, adjoint_of(job, blocks.t), widen(job, PLAIN, k));
  } else {
    errors.equation =
        defect(job, blocks.m, adjoint_of(job, xe), times(job, widen(job, PLAIN, p->g), xe));
  }
  release(job, start);
  return errors;
}
