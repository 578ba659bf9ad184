// SDA, and SDA_m for doubly symmetric equations (Chu, Fan and Lin, 2005).
#include "dense/division.h"
#include "dense/hermitian_eigen.h"
#include "dense/scaling.h"
#include "equations/riccati/methods.h"
#include "kernels/gemm.h"

// Cyclic reduction pays above this order. It is tried after each of the first steps, which make H
// better conditioned.
enum { MOST_UNREDUCED = 32, MOST_OPENING_STEPS = 3 };

static void make_discrete(Job *job, RiccatiMap form, const RiccatiOptions *options) {
  double gamma = options->shift > 0                ? options->shift
                 : options->method == RICCATI_AUTO ? rough_cayley_shift(job, form)
                                                   : careful_cayley_shift(job, form);
  apply_cayley_transform(job, form, gamma);
}

RiccatiMap new_doubling_map(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  RiccatiMap map = standard_form(job, p);
  if (p->domain == CONTINUOUS) make_discrete(job, map, options);
  return map;
}

void require_convergence(Job *job, Iteration iteration) {
  if (iteration.outcome == BROKE_DOWN)
    fail(job, NO_CONVERGENCE, "doubling broke down after %d steps; use the method 'qz'",
         iteration.steps);
}

// A step of doubling while G is BR⁻¹Bᴴ. With F = B(R + BᴴHB)⁻¹, W⁻¹ = I − FBᴴH and W⁻¹G = FBᴴ.
static bool double_through_inputs(Job *job, RiccatiMap map, Matrix b, Matrix r) {
  Mark start = mark(job);
  Matrix hb = new_product(job, PLAIN, map.h, PLAIN, b), weight = new_copy(job, r);
  gemm_hermitian(job, 1, ADJOINT, b, PLAIN, hb, 1, weight);
  Matrix f = new_quotient(job, b, weight);
  if (is_present(f)) {
    Matrix a = new_copy(job, map.a), closed = new_copy(job, a);
    gemm(job, -1, PLAIN, f, PLAIN, new_product(job, ADJOINT, hb, PLAIN, a), 1, closed);
    gemm_hermitian(job, 1, PLAIN, new_product(job, PLAIN, a, PLAIN, f), ADJOINT,
                   new_product(job, PLAIN, a, PLAIN, b), 1, map.g);
    gemm_hermitian(job, 1, ADJOINT, a, PLAIN, new_product(job, PLAIN, map.h, PLAIN, closed), 1,
                   map.h);
    gemm(job, 1, PLAIN, a, PLAIN, closed, 0, map.a);
  }
  release(job, start);
  return is_present(f);
}

static bool take_opening_step(Job *job, const RiccatiProblem *p, RiccatiMap map, int step) {
  bool thin = step == 0 && p->domain == DISCRETE && !is_present(p->e) && 2 * p->b.cols <= p->b.rows;
  return thin ? double_through_inputs(job, map, p->b, p->r) : double_riccati_map(job, map);
}

// Takes H to the fixed point, and returns the count of steps.
static int settle_map(Job *job, const RiccatiProblem *p, RiccatiMap map,
                      const RiccatiOptions *options) {
  bool refined = options->refine != REFINE_NONE;
  bool reducible = refined && options->method == RICCATI_AUTO && !options->with_dual &&
                   map.a.rows > MOST_UNREDUCED;
  int opening = 0;
  while (reducible && opening < MOST_OPENING_STEPS && take_opening_step(job, p, map, opening)) {
    opening++;
    int steps = finish_by_cyclic_reduction(job, map);
    if (steps > 0) return opening + steps;
    reducible = steps == NOT_YET_REDUCIBLE;
  }
  Iteration iteration = iterate_doubling_to(job, map, refined ? ROUGH_TOLERANCE : EPSILON);
  require_convergence(job, iteration);
  return opening + iteration.steps;
}

Estimate doubling_method(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  RiccatiMap map = new_doubling_map(job, p, options);
  int steps = settle_map(job, p, map, options);
  divide_by_descriptor(job, p->e, map.h);
  return (Estimate){.x = map.h, .dual = map.g, .steps = steps};
}

// An orthogonal U whose first ⌈n/2⌉ columns are symmetric and whose others are skew under the
// reversal. It makes a doubly symmetric matrix block diagonal.
static Matrix new_parity_basis(Job *job, Index n) {
  Matrix u = new_matrix(job, n, n, REAL);
  Index even = (n + 1) / 2;
  for (Index j = 0; j < n / 2; j++) {
    AT(u, j, j) = AT(u, n - 1 - j, j) = AT(u, j, even + j) = sqrt(0.5);
    AT(u, n - 1 - j, even + j) = -sqrt(0.5);
  }
  if (n % 2) AT(u, n / 2, n / 2) = 1;
  return u;
}

static void require_equal(Job *job, Matrix a, Matrix b, const char *what) {
  Matrix difference = new_copy(job, a);
  add_scaled(job, -1, b, difference);
  if (frobenius_norm(job, difference) > 1e-10 * frobenius_norm(job, a))
    fail(job, NOT_STRUCTURED,
         "the method 'modifiedDoubling' needs %s, where G = BR⁻¹Bᴴ; use the method 'doubling'",
         what);
}

static void require_double_symmetry(Job *job, Matrix a, const char *what) {
  Matrix turned = new_op(job, ADJOINT, a);
  require_equal(job, a, turned, what);
  reverse_rows(turned);
  reverse_columns(turned);
  require_equal(job, a, turned, what);
}

// With G = VΛVᴴ and C = AV: A := C(I + Λ²)⁻¹Cᴴ and G += CΛ(I + Λ²)⁻¹Cᴴ. Returns the norm of that.
static double double_symmetric_block(Job *job, Matrix a, Matrix g) {
  Mark start = mark(job);
  HermitianEigen eigen = hermitian_eigen(job, g, true);
  Matrix c = new_product(job, PLAIN, a, PLAIN, eigen.vectors), weighted = new_copy(job, c);
  for (Index j = 0; j < c.cols; j++)
    scale_matrix(1 / (1 + eigen.values[j] * eigen.values[j]), column(weighted, j));
  gemm_hermitian(job, 1, PLAIN, weighted, ADJOINT, c, 0, a);
  scale_lines(NULL, weighted, eigen.values);
  gemm_hermitian(job, 1, PLAIN, weighted, ADJOINT, c, 0, eigen.vectors);
  add_scaled(job, 1, eigen.vectors, g);
  double change = frobenius_norm(job, eigen.vectors);
  release(job, start);
  return change;
}

Estimate modified_doubling_method(Job *job, const RiccatiProblem *p,
                                  const RiccatiOptions *options) {
  Index n = p->a.rows, even = (n + 1) / 2;
  RiccatiMap map = standard_form(job, p);
  // X = σY makes G and H equal.
  double sigma = sqrt(frobenius_norm(job, map.h)) / sqrt(frobenius_norm(job, map.g));
  if (!(sigma > 0 && isfinite(sigma))) sigma = 1;
  scale_matrix(sigma, map.g);
  scale_matrix(1 / sigma, map.h);
  require_equal(job, map.h, map.g, "a Q that is a positive multiple of G");
  require_equal(job, map.g, map.h, "a Q that is a positive multiple of G");
  require_double_symmetry(job, map.a, "an A that is symmetric about both diagonals");
  require_double_symmetry(job, map.g, "a G that is symmetric about both diagonals");

  Matrix u = new_parity_basis(job, n), parts[] = {map.a, map.g};
  for (int k = 0; k < 2; k++) {
    multiply_in_place(job, LEFT, ADJOINT, u, parts[k]);
    multiply_in_place(job, RIGHT, PLAIN, u, parts[k]);
    set_zero(block(parts[k], 0, even, even, n - even));
    mirror_upper(parts[k], 1);
  }
  copy_matrix(map.g, map.h);
  if (p->domain == CONTINUOUS) make_discrete(job, map, options);

  Iteration iteration = start_iteration(EPSILON);
  double change;
  do {
    change = hypot(
        double_symmetric_block(job, block(map.a, 0, 0, even, even), block(map.g, 0, 0, even, even)),
        double_symmetric_block(job, trailing(map.a, even, even), trailing(map.g, even, even)));
  } while (!doubling_has_ended(&iteration, frobenius_norm(job, map.a), frobenius_norm(job, map.g),
                               change));
  require_convergence(job, iteration);
  multiply_in_place(job, LEFT, PLAIN, u, map.g);
  multiply_in_place(job, RIGHT, ADJOINT, u, map.g);
  scale_matrix(sigma, map.g);
  divide_by_descriptor(job, p->e, map.g);
  return (Estimate){.x = map.g, .steps = iteration.steps};
}
