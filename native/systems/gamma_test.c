#include "systems/gamma_test.h"

#include "dense/cholesky.h"
#include "dense/division.h"
#include "dense/hermitian_eigen.h"
#include "dense/scaling.h"
#include "equations/wording.h"
#include "hamiltonian/graph_iteration.h"
#include "hamiltonian/lq_pencil.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"
#include "periodic/schur.h"

// The Hermitian matrix of the even pencil in (μ, x, w, u, z), with w scaled by γ:
//
//   [0    A    B₁/γ   B₂    0     ]
//   [·    0    0      0     C₁ᵀ   ]
//   [·    ·    −I     0     D₁₁ᵀ/γ]
//   [·    ·    ·      0     D₁₂ᵀ  ]
//   [·    ·    ·      ·     −I    ]
//
// Time and the state are scaled so that X/unit is about 1 on a stable mode of typical speed.
static Matrix new_even_matrix(Job *job, Plant p, double gamma, double *unit) {
  Index n = p.a.rows, w = 2 * n, u = w + p.b1.cols, z = u + p.b2.cols, outputs = p.c1.rows;
  double b = larger(largest_entry(p.b1) / gamma, largest_entry(p.b2)), c = largest_entry(p.c1);
  double rate = nearest_power_of_two(larger(largest_entry(p.a), b * c));
  c = nearest_power_of_two(c > 0 ? c : rate / b);
  *unit = c / rate * c;

  Matrix m = new_matrix(job, z + outputs, z + outputs, REAL);
  add_scaled(job, 1 / rate, p.a, block(m, 0, n, n, n));
  add_scaled(job, c / rate / gamma, p.b1, block(m, 0, w, n, u - w));
  add_scaled(job, c / rate, p.b2, block(m, 0, u, n, z - u));
  add_scaled(job, 1 / c, new_op(job, TRANSPOSED, p.c1), block(m, n, z, n, outputs));
  add_scaled(job, 1 / gamma, new_op(job, TRANSPOSED, p.d11), block(m, w, z, u - w, outputs));
  copy_op(job, TRANSPOSED, p.d12, block(m, u, z, z - u, outputs));
  add_to_diagonal(c_real(-1), block(m, w, w, u - w, u - w));
  add_to_diagonal(c_real(-1), trailing(m, z, z));
  mirror_upper(m, 1);
  return m;
}

// The sign iteration shows an imaginary eigenvalue only by running out of steps; the structured
// eigenvalues cost as much as a few. Those next to 0 or ∞ are left to the iteration.
static void refuse_imaginary(Job *job, void *context) {
  const HamiltonianPencil *even = context;
  ShhPencil pencil = new_even_pencil(job, even->e, even->a);
  Complex *eigenvalues = NEW(job, Complex, pencil.h.rows);
  shh_eigenvalues(job, pencil, eigenvalues);
  for (Index i = 0; i < pencil.h.rows; i++)
    if (eigenvalues[i].re == 0 && eigenvalues[i].im > 1e-5 && eigenvalues[i].im < 1e4)
      fail(job, NO_SOLUTION, "the pencil has an imaginary eigenvalue");
}

static bool has_imaginary_eigenvalue(Job *job, Matrix m, Index n) {
  Mark start = mark(job);
  int warnings = job->warning_count;
  HamiltonianPencil even = {new_matrix(job, m.rows, m.rows, REAL), m};
  set_identity(block(even.e, 0, 0, 2 * n, 2 * n));
  multiply_by_j(LEFT, PLAIN, block(even.e, 0, 0, 2 * n, 2 * n));
  bool found = attempt(job, refuse_imaginary, &even) == NO_SOLUTION;
  job->warning_count = warnings;
  release(job, start);
  return found;
}

// X = ZY⁻¹ ≥ 0 is tested as Yᵀ(Z + τY) > 0. As γ falls, an eigenvalue of X turns negative by way of
// ∞, where τ has no effect; those that are 0 for every γ, and mere noise here, are lifted clear.
static bool is_semidefinite(Job *job, Matrix y, Matrix z) {
  Matrix lifted = new_copy(job, z);
  add_scaled(job, 1e-9, y, lifted);
  Matrix congruent = new_product(job, TRANSPOSED, y, PLAIN, lifted);
  make_hermitian(congruent);
  return cholesky_factor(job, congruent);
}

// The stabilizing solution is unit·X, in the common state. X is absent unless there is one ≥ 0.
typedef struct {
  Matrix x;
  double unit;
} Solution;

static Solution solve_half(Job *job, HalfProblem half, double gamma) {
  Index n = half.plant.a.rows;
  Solution found = {no_matrix(), 0};
  Matrix m = new_even_matrix(job, half.plant, gamma, &found.unit);
  if (half.screened && has_imaginary_eigenvalue(job, m, n)) return found;
  HamiltonianPencil pencil = new_hamiltonian_subpencil(job, m, n);
  if (separate_half_planes(job, INVERSE_FREE_SIGN, pencil) == 0) return found;
  Matrix basis = new_lagrangian_kernel(job, pencil.a);
  if (!is_present(basis)) return found;
  Matrix z = row_range(basis, 0, n), y = row_range(basis, n, n);
  if (is_semidefinite(job, y, z)) found.x = new_quotient(job, z, y);
  if (is_present(found.x) && is_present(half.coordinates)) {
    multiply_in_place(job, RIGHT, PLAIN, half.coordinates, found.x);
    multiply_in_place(job, LEFT, TRANSPOSED, half.coordinates, found.x);
  }
  return found;
}

Matrix new_half_solution(Job *job, HalfProblem half, double gamma) {
  Solution found = solve_half(job, half, gamma);
  if (is_present(found.x)) scale_matrix(found.unit, found.x);
  return found.x;
}

// The inverse-free pencil Z_JᵀZ_H − λY_JᵀY_H would lose the digits of both solutions at once.
static double coupling_of(Job *job, Solution h, Solution j) {
  Matrix product = new_product(job, PLAIN, h.x, PLAIN, j.x);
  if (!isfinite(largest_entry(product))) return INFINITY;
  Complex *eigenvalues = NEW(job, Complex, product.rows);
  schur(job, product, no_matrix(), eigenvalues);
  double radius = 0;
  for (Index i = 0; i < product.rows; i++) radius = larger(radius, c_abs(eigenvalues[i]));
  return sqrt(radius) * sqrt(h.unit) * sqrt(j.unit);
}

double coupling_at(Job *job, const GammaTest *test, double gamma) {
  if (!(gamma > test->bound)) return NAN;
  if (test->control.plant.a.rows == 0) return 0;
  Mark start = mark(job);
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0);
  Solution h = solve_half(job, test->control, gamma);
  Solution j = is_present(h.x) ? solve_half(job, test->estimation, gamma) : h;
  double coupling = is_present(j.x) ? coupling_of(job, h, j) : NAN;
  job->stage = whole;
  release(job, start);
  return coupling;
}

// The problem in the state diag(√max(λ, 1))·Vᵀx, for values λ of X along the orthonormal V.
static HalfProblem new_levelled_problem(Job *job, Plant p, HermitianEigen axes) {
  Index n = p.a.rows;
  for (Index i = 0; i < n; i++)
    axes.values[i] = nearest_power_of_two(sqrt(larger(axes.values[i], 1)));
  Matrix to = new_op(job, TRANSPOSED, axes.vectors), from = axes.vectors;
  scale_lines(axes.values, to, NULL);
  scale_lines(NULL, from, new_reciprocals(job, axes.values, n));
  p.a = new_product(job, PLAIN, to, PLAIN, new_product(job, PLAIN, p.a, PLAIN, from));
  p.b1 = new_product(job, PLAIN, to, PLAIN, p.b1);
  p.b2 = new_product(job, PLAIN, to, PLAIN, p.b2);
  p.c1 = new_product(job, PLAIN, p.c1, PLAIN, from);
  return (HalfProblem){p, to, false};
}

// The relative distance of its solution for γ = ∞ from the known one.
static double disagreement(Job *job, HalfProblem half, Solution known) {
  Solution again = solve_half(job, half, INFINITY);
  if (!is_present(again.x)) return INFINITY;
  scale_matrix(again.unit / known.unit, again.x);
  add_scaled(job, -1, known.x, again.x);
  return largest_entry(again.x) / largest_entry(known.x);
}

// A mode that is barely within reach makes X large, and rounding errors cost ε‖X‖. In a state that
// levels X they cost only ε√‖X‖. A diagonal scaling is tried first, as it keeps the zeros of A.
static void level_if_large(Job *job, HalfProblem *half, Solution limit) {
  Index n = limit.x.rows;
  double size = largest_entry(limit.x);
  if (size < 1e3) return;
  HermitianEigen diagonal = {NEW(job, double, n), new_identity(job, n, REAL)};
  for (Index i = 0; i < n; i++) diagonal.values[i] = AT(limit.x, i, i);
  Plant given = half->plant;
  HalfProblem levelled = new_levelled_problem(job, given, diagonal);
  double error = disagreement(job, levelled, limit);
  if (error < 1e-12) {
    *half = levelled;
    return;
  }

  make_hermitian(limit.x);
  levelled = new_levelled_problem(job, given, hermitian_eigen(job, limit.x, true));
  if (disagreement(job, levelled, limit) <= smaller(1e3 * EPSILON * size, 0.1)) {
    *half = levelled;
    error = smaller(error, 10 * EPSILON * sqrt(size));
  }
  if (error > NOTABLE_ERROR)
    warn(job, "DIGITS_LOST",
         "an unstable mode is barely stabilizable or detectable, so gamma may be wrong by a share "
         "of %.0e",
         smaller(error, 1));
}

// γ = ∞ is the H₂ problem. Its solutions exist under the assumptions, and are the least of all.
static Solution prepare_half(Job *job, HalfProblem *half) {
  Solution limit = solve_half(job, *half, INFINITY);
  if (!is_present(limit.x))
    fail(job, NO_SOLUTION,
         "the plant is within roundoff of one that is not stabilizable, not detectable, or has a "
         "zero on the imaginary axis; move its poles and those of the weights off the axis, and "
         "remove modes that cancel");
  level_if_large(job, half, limit);
  double unit;
  Matrix m = new_even_matrix(job, half->plant, INFINITY, &unit);
  half->screened = !has_imaginary_eigenvalue(job, m, half->plant.a.rows);
  return limit;
}

GammaTest new_gamma_test(Job *job, Plant plant, double bound) {
  GammaTest test = {.control = {.plant = plant},
                    .estimation = {.plant = new_dual_plant(job, plant)},
                    .bound = bound};
  if (plant.a.rows == 0) return test;
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0);
  Solution h = prepare_half(job, &test.control), j = prepare_half(job, &test.estimation);
  test.least_coupling = coupling_of(job, h, j);
  job->stage = whole;
  return test;
}
