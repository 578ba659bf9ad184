// Doubling in the coordinates of the costate, where it is cyclic reduction. For a positive definite
// H, the map stands for the Hermitian form
//
//   [P Cᴴ; C Q],   P = H⁻¹,   C = AP,   Q = G + APAᴴ,
//
// on the costates at both ends of its span of time. To join two spans is to eliminate the costate
// between them: with M = P + Q,
//
//   P −= CᴴM⁻¹C,   Q −= CM⁻¹Cᴴ,   C := CM⁻¹C.
//
// These are the iterates of SDA, for 19n³/3 operations a step in place of 44n³/3.
#include "dense/cholesky.h"
#include "equations/riccati/equation.h"
#include "equations/riccati/methods.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"

enum { PROBES = 4, MOST_REDUCTIONS = 24 };

// Rounding P and APAᴴ acts like a change in G. It may be this many times G's own rounding error,
// and cost X this much of its accuracy.
#define MOST_GROWTH 100
#define MOST_LOSS 1e-4

typedef struct {
  Matrix p, q, c;
  Matrix root;   // the U of P = UᴴU, or at the start of H = UᴴU
  Matrix probes; // V, for which ‖TV‖ is about ‖T‖
} Reduction;

static double square_norm(Job *job, Matrix a) {
  double norm = frobenius_norm(job, a);
  return norm * norm;
}

// XU⁻¹, and U⁻¹X.
static Matrix new_over_root(Job *job, Op op, Matrix x, Matrix root) {
  Matrix quotient = new_op(job, op, x);
  solve_triangular(job, RIGHT, UPPER, PLAIN, root, quotient);
  return quotient;
}

static Matrix new_under_root(Job *job, Matrix root, Matrix x) {
  Matrix quotient = new_copy(job, x);
  solve_triangular(job, LEFT, UPPER, PLAIN, root, quotient);
  return quotient;
}

static bool take_root(Job *job, Matrix a, Matrix root) {
  copy_matrix(a, root);
  return cholesky_factor(job, root);
}

// Sets `inverse` to (UᴴU)⁻¹.
static void invert_from_root(Job *job, Matrix root, Matrix inverse) {
  Mark start = mark(job);
  Matrix factor = new_identity(job, root.rows, field_of(root));
  solve_triangular(job, RIGHT, UPPER, PLAIN, root, factor);
  gemm_hermitian(job, 1, PLAIN, factor, ADJOINT, factor, 0, inverse);
  release(job, start);
}

// About the trace of P + APAᴴ, from the root of H.
static double size_of_inverse(Job *job, const Reduction *r, Matrix a) {
  Matrix probed = new_under_root(job, r->root, r->probes);
  return square_norm(job, probed) + square_norm(job, new_product(job, PLAIN, a, PLAIN, probed));
}

static void change_coordinates(Job *job, RiccatiMap map, const Reduction *r) {
  invert_from_root(job, r->root, r->p);
  copy_matrix(map.a, r->c);
  solve_triangular(job, RIGHT, UPPER, PLAIN, r->root, r->c);
  copy_matrix(map.g, r->q);
  gemm_hermitian(job, 1, PLAIN, r->c, ADJOINT, r->c, 1, r->q);
  solve_triangular(job, RIGHT, UPPER, ADJOINT, r->root, r->c);
}

// With M = UᴴU and L = CᴴU⁻¹, the next step would take about ‖LᴴU⁻¹LᴴT⁻¹‖² from P, relative to TᴴT.
static bool is_next_negligible(Job *job, const Reduction *r, Matrix l, Matrix u, Matrix t) {
  Matrix once = new_product(job, ADJOINT, l, PLAIN, new_under_root(job, t, r->probes));
  Matrix twice = new_product(job, ADJOINT, l, PLAIN, new_under_root(job, u, once));
  return square_norm(job, twice) <= ROUGH_TOLERANCE;
}

typedef enum { GOING_ON, SETTLED, INDEFINITE } Progress;

// Once P has settled, its root is at hand, and Q and C are not updated.
static Progress reduce_once(Job *job, const Reduction *r) {
  Matrix u = new_copy(job, r->p);
  add_scaled(job, 1, r->q, u);
  if (!cholesky_factor(job, u)) return INDEFINITE;
  Matrix left = new_over_root(job, ADJOINT, r->c, u);
  gemm_hermitian(job, -1, PLAIN, left, ADJOINT, left, 1, r->p);
  if (is_next_negligible(job, r, left, u, u)) { // as it must be, if it is beside the smaller P
    if (!take_root(job, r->p, r->root)) return INDEFINITE;
    if (is_next_negligible(job, r, left, u, r->root)) return SETTLED;
  }
  Matrix right = new_over_root(job, PLAIN, r->c, u);
  gemm_hermitian(job, -1, PLAIN, right, ADJOINT, right, 1, r->q);
  gemm(job, 1, PLAIN, right, ADJOINT, left, 0, r->c);
  return GOING_ON;
}

static int reduce(Job *job, RiccatiMap map) {
  Index n = map.a.rows;
  Field field = field_of(map.a);
  Reduction r = {.root = new_uninitialized(job, n, n, field),
                 .probes = new_uninitialized(job, n, PROBES, field)};
  if (!take_root(job, map.h, r.root)) return NOT_YET_REDUCIBLE;
  unsigned state = 1;
  fill_irregularly(r.probes, &state);
  scale_matrix(sqrt((double)n) / frobenius_norm(job, r.probes), r.probes);
  double size = size_of_inverse(job, &r, map.a), trace = 0;
  for (Index i = 0; i < n; i++) trace += AT(map.g, i, i);
  if (!(size <= MOST_GROWTH * trace)) return NOT_YET_REDUCIBLE;

  r.p = new_uninitialized(job, n, n, field);
  r.q = new_uninitialized(job, n, n, field);
  r.c = new_uninitialized(job, n, n, field);
  change_coordinates(job, map, &r);
  Progress progress = GOING_ON;
  int steps = 0;
  for (; progress == GOING_ON && steps < MOST_REDUCTIONS; steps++) {
    Mark start = mark(job);
    progress = reduce_once(job, &r);
    release(job, start);
    report_progress(job, (steps + 3) / (steps + 7.0));
  }
  if (progress != SETTLED) return IRREDUCIBLE;
  invert_from_root(job, r.root, r.p);
  if (!(EPSILON * size / sqrt((double)n) * frobenius_norm(job, r.p) <= MOST_LOSS))
    return IRREDUCIBLE;
  copy_matrix(r.p, map.h);
  return steps;
}

int finish_by_cyclic_reduction(Job *job, RiccatiMap map) {
  Mark start = mark(job);
  int steps = reduce(job, map);
  release(job, start);
  return steps;
}
