// Doubling on the factors of G = BBᴴ and H = CCᴴ: the low-rank form of SDA (Chu, Fan, Lin and Wang,
// 2004), and G-SDA, which never inverts E or R (Chu, Fan and Lin, 2007).
#include "dense/division.h"
#include "dense/hermitian_eigen.h"
#include "dense/joined.h"
#include "dense/lu.h"
#include "dense/qr.h"
#include "dense/scaling.h"
#include "equations/riccati/methods.h"
#include "equations/schur_pencil.h"
#include "kernels/doubled.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"

// The first `rank` columns of `storage`.
typedef struct {
  Matrix storage;
  Index rank;
} Factor;

// E is absent in the low-rank form.
typedef struct {
  Matrix a, e;
  Factor b, c;
} FactoredMap;

static Matrix columns_of(Factor f) { return column_range(f.storage, 0, f.rank); }

static Matrix new_square(Job *job, Factor f) {
  return new_product(job, PLAIN, columns_of(f), ADJOINT, columns_of(f));
}

// `size` is that of the terms whose rounding errors may have made the matrix indefinite.
static Factor semidefinite_factor(Job *job, Matrix a, double size, const char *name) {
  Index n = a.rows;
  HermitianEigen eigen = hermitian_eigen(job, a, true);
  if (eigen.values[0] < -1e-10 * larger(size, eigen.values[n - 1]))
    fail(job, INVALID_INPUT,
         "%s is not positive semidefinite, as doubling on factors needs; use the method 'doubling'",
         name);
  Factor f = {eigen.vectors, 0};
  reverse_columns(f.storage);
  for (; f.rank < n && eigen.values[n - 1 - f.rank] > EPSILON * eigen.values[n - 1]; f.rank++)
    scale_matrix(sqrt(eigen.values[n - 1 - f.rank]), column(f.storage, f.rank));
  return f;
}

static FactoredMap factor_map(Job *job, RiccatiMap map, Matrix e, Matrix q) {
  Factor b = semidefinite_factor(job, map.g, 0, "BR⁻¹Bᴴ");
  return (FactoredMap){map.a, e, b,
                       semidefinite_factor(job, map.h, frobenius_norm(job, q), "Q − SR⁻¹Sᴴ")};
}

// F := a factor of full rank of FFᴴ + MMᴴ. Each state is measured by its own size.
static void append_and_compress(Job *job, Factor *f, Matrix more) {
  Matrix rows = new_op(job, ADJOINT, new_beside(job, columns_of(*f), more));
  if (is_empty(rows)) return;
  double *sizes = NEW(job, double, rows.cols);
  for (Index j = 0; j < rows.cols; j++)
    sizes[j] = nearest_power_of_two(largest_entry(column(rows, j)));
  scale_lines(NULL, rows, new_reciprocals(job, sizes, rows.cols));
  Qr qr = qr_factor_pivoted(job, rows, rows.cols);
  f->rank = qr_rank(qr, EPSILON);
  clear_below(rows, 0);
  for (Index j = 0; j < rows.cols; j++)
    copy_op(job, ADJOINT, block(rows, 0, j, f->rank, 1), row(columns_of(*f), qr.order[j]));
  scale_lines(sizes, columns_of(*f), NULL);
}

// Puts the rows in descending order of size, so that QR with pivoting keeps the small ones accurate
// (Powell and Reid, 1969). Step i exchanged the rows i and exchanges[i].
static const Index *sort_rows(Job *job, Matrix a) {
  Index *exchanges = NEW(job, Index, a.rows);
  double *sizes = NEW(job, double, a.rows);
  for (Index i = 0; i < a.rows; i++) sizes[i] = largest_entry(row(a, i));
  for (Index i = 0; i < a.rows; i++) {
    Index largest = i;
    for (Index k = i + 1; k < a.rows; k++)
      if (sizes[k] > sizes[largest]) largest = k;
    swap_matrices(row(a, i), row(a, largest));
    sizes[largest] = sizes[i];
    exchanges[i] = largest;
  }
  return exchanges;
}

// op(E)⁻¹F = numerator · denominator⁻¹, with [numerator; denominator] orthonormal if E is present.
typedef struct {
  Matrix numerator, denominator;
} Fraction;

static Fraction swap_inverse(Job *job, Op op, Matrix e, Matrix f) {
  Index n = f.rows, count = f.cols;
  if (!is_present(e)) return (Fraction){f, new_identity(job, count, field_of(f))};
  Matrix stack = new_op(job, ADJOINT, new_beside(job, new_op(job, op, e), f));
  scale_matrix(-1, trailing(stack, n, 0));
  Matrix null = new_matrix(job, n + count, count, field_of(stack));
  set_identity(trailing(null, n, 0));
  const Index *exchanges = sort_rows(job, stack);
  qr_apply(job, LEFT, PLAIN, qr_factor_pivoted(job, stack, n), null);
  for (Index i = null.rows - 1; i >= 0; i--) swap_matrices(row(null, i), row(null, exchanges[i]));
  return (Fraction){row_range(null, 0, n), trailing(null, n, 0)};
}

// For F̃ = op(E)⁻¹F, the M with MMᴴ = F̃(I + F̃ᴴOOᴴF̃)⁻¹F̃ᴴ, where O is the other factor.
// OᴴM is the top of an orthogonal factor. As a product it would lose as many digits as OᴴF̃ has.
typedef struct {
  Matrix m, coupling; // M and OᴴM
} Damped;

static Damped new_damped(Job *job, Op op, Matrix e, Factor f, Factor other) {
  Fraction swapped = swap_inverse(job, op, e, columns_of(f));
  Matrix root =
      new_stacked(job, new_product(job, ADJOINT, columns_of(other), PLAIN, swapped.numerator),
                  swapped.denominator);
  Matrix q = new_uninitialized(job, root.rows, root.cols, field_of(root));
  set_identity(q);
  qr_apply(job, LEFT, PLAIN, qr_factor(job, root), q);
  Damped damped = {new_copy(job, swapped.numerator), row_range(q, 0, other.rank)};
  solve_triangular(job, RIGHT, UPPER, PLAIN, row_range(root, 0, f.rank), damped.m);
  return damped;
}

// A(E + GE⁻ᴴH)⁻¹A; without E, that is A(I − MMᴴH)A for the damped M of B.
static Matrix new_doubled_transition(Job *job, const FactoredMap *map, Damped damped_b) {
  Matrix c = columns_of(map->c), left = new_copy(job, map->a);
  if (is_present(map->e)) {
    Fraction h = swap_inverse(job, ADJOINT, map->e, new_square(job, map->c));
    Matrix w = new_product(job, PLAIN, map->e, PLAIN, h.denominator);
    gemm(job, 1, PLAIN, new_square(job, map->b), PLAIN, h.numerator, 1, w);
    left = new_quotient(job, new_product(job, PLAIN, map->a, PLAIN, h.denominator), w);
    if (!is_present(left))
      fail(job, NO_CONVERGENCE, "doubling met a singular matrix; use the method 'qz'");
  } else {
    Matrix link = new_product(job, PLAIN, c, PLAIN, damped_b.coupling);
    gemm(job, -1, PLAIN, new_product(job, PLAIN, map->a, PLAIN, damped_b.m), ADJOINT, link, 1,
         left);
  }
  return new_product(job, PLAIN, left, PLAIN, map->a);
}

// Returns the norm of the change in H.
static double double_factors(Job *job, FactoredMap *map) {
  Mark start = mark(job);
  Damped damped_b = new_damped(job, PLAIN, map->e, map->b, map->c);
  Matrix damped_c = new_damped(job, ADJOINT, map->e, map->c, map->b).m;
  Matrix a = new_doubled_transition(job, map, damped_b);
  Matrix more_c = new_product(job, ADJOINT, map->a, PLAIN, damped_c);
  append_and_compress(job, &map->b, new_product(job, PLAIN, map->a, PLAIN, damped_b.m));
  append_and_compress(job, &map->c, more_c);
  copy_matrix(a, map->a);
  double root = frobenius_norm(job, more_c);
  release(job, start);
  return root * root;
}

static int iterate_on_factors(Job *job, FactoredMap *map) {
  // The size of A says nothing of that of E⁻¹A, so with E only the change counts.
  Iteration iteration = start_iteration(is_present(map->e) ? 0 : EPSILON);
  double change, root;
  do {
    change = double_factors(job, map);
    root = frobenius_norm(job, columns_of(map->c));
    checkpoint(job);
  } while (!doubling_has_ended(&iteration, frobenius_norm(job, map->a), root * root, change));
  require_convergence(job, iteration);
  return iteration.steps;
}

Estimate low_rank_method(Job *job, const RiccatiProblem *p, const RiccatiOptions *options) {
  FactoredMap map = factor_map(job, new_doubling_map(job, p, options), no_matrix(), p->q);
  Estimate estimate = {.steps = iterate_on_factors(job, &map)};
  estimate.x = new_square(job, map.c);
  estimate.dual = new_square(job, map.b);
  divide_by_descriptor(job, p->e, estimate.x);
  return estimate;
}

// With R⁻¹Bᴴ = B̄R₁⁻¹ and R⁻¹Sᴴ = S̄R₂⁻¹, the equation without R has
//
//   A₀ = R₁ᴴ(AR₂ − BS̄),   E₀ = R₁ᴴER₂,   G₀ = B̄ᴴRB̄,   H₀ = R₂ᴴQR₂ − S̄ᴴRS̄,
//
// and its H tends to E₂ᴴXE₂, for E₂ = ER₂. E is overwritten by E₂.
static FactoredMap swap_weight(Job *job, const RiccatiProblem *p, Matrix e) {
  Fraction b = swap_inverse(job, PLAIN, p->r, new_op(job, ADJOINT, p->b));
  Matrix a = new_copy(job, p->a), h = new_copy(job, p->q);
  if (is_present(p->s)) {
    Fraction s = swap_inverse(job, PLAIN, p->r, new_op(job, ADJOINT, p->s));
    multiply_in_place(job, RIGHT, PLAIN, s.denominator, e);
    multiply_in_place(job, RIGHT, PLAIN, s.denominator, a);
    multiply_in_place(job, RIGHT, PLAIN, s.denominator, h);
    multiply_in_place(job, LEFT, ADJOINT, s.denominator, h);
    gemm(job, -1, PLAIN, p->b, PLAIN, s.numerator, 1, a);
    gemm_hermitian(job, -1, ADJOINT, s.numerator, PLAIN,
                   new_product(job, PLAIN, p->r, PLAIN, s.numerator), 1, h);
  }
  multiply_in_place(job, LEFT, ADJOINT, b.denominator, a);
  Matrix g = new_product(job, ADJOINT, b.numerator, PLAIN,
                         new_product(job, PLAIN, p->r, PLAIN, b.numerator));
  make_hermitian(g);
  return factor_map(job, (RiccatiMap){a, g, h}, new_product(job, ADJOINT, b.denominator, PLAIN, e),
                    p->q);
}

static double largest_pole(Job *job, const RiccatiProblem *p, Matrix k) {
  Mark start = mark(job);
  Matrix loop = new_exact_loop(job, p, k);
  double largest = INFINITY;
  if (isfinite(frobenius_norm(job, loop))) {
    const Complex *poles = new_eigenvalues(job, loop, p->e);
    largest = 0;
    for (Index i = 0; i < loop.rows; i++) largest = larger(largest, c_abs(poles[i]));
  }
  release(job, start);
  return largest;
}

// K for X = E⁻ᴴHE⁻¹, without that X. With E⁻¹B = B̄Ē⁻¹ and E⁻ᴴHB̄ = K̄Ē₂⁻¹ and F = ĒĒ₂, it solves
// (FᴴR + K̄ᴴB)K = K̄ᴴA + FᴴSᴴ.
static Matrix new_gain(Job *job, const RiccatiProblem *p, Matrix e, Matrix h) {
  Fraction first = swap_inverse(job, PLAIN, e, p->b);
  Fraction second =
      swap_inverse(job, ADJOINT, e, new_product(job, PLAIN, h, PLAIN, first.numerator));
  Matrix f = new_product(job, PLAIN, first.denominator, PLAIN, second.denominator);
  Doubled w = new_doubled_product(job, ADJOINT, as_doubled(f), as_doubled(p->r));
  Doubled rest = new_doubled_product(job, ADJOINT, as_doubled(second.numerator), as_doubled(p->a));
  add_doubled_product(job, 1, ADJOINT, as_doubled(second.numerator), as_doubled(p->b), w);
  if (is_present(p->s))
    add_doubled_product(job, 1, ADJOINT, as_doubled(f), as_doubled(new_op(job, ADJOINT, p->s)),
                        rest);
  Lu lu = lu_factor(job, new_copy(job, w.high));
  if (lu.singular) return no_matrix();
  // E⁻¹ magnifies every error of K in the poles, so K is refined once. Where even its last
  // digits move them far, that may happen to do harm.
  Matrix k = new_copy(job, rest.high);
  lu_solve(job, LEFT, PLAIN, lu, k);
  add_doubled_product(job, -1, PLAIN, w, as_doubled(k), rest);
  lu_solve(job, LEFT, PLAIN, lu, rest.high);
  add_scaled(job, 1, k, rest.high);
  return largest_pole(job, p, rest.high) <= largest_pole(job, p, k) ? rest.high : k;
}

Estimate descriptor_doubling_method(Job *job, const RiccatiProblem *p,
                                    const RiccatiOptions *options) {
  (void)options;
  if (p->domain == CONTINUOUS)
    fail(job, INVALID_INPUT, "the method 'descriptorDoubling' is for discrete time; use 'qz'");
  Matrix e = is_present(p->e) ? new_copy(job, p->e) : new_identity(job, p->a.rows, field_of(p->a));
  FactoredMap map = reciprocal_condition(job, p->r) < 1e-6
                        ? swap_weight(job, p, e)
                        : factor_map(job, eliminate_inputs(job, p), e, p->q);
  Estimate estimate = {.steps = iterate_on_factors(job, &map)};
  estimate.x = new_square(job, map.c);
  estimate.k = new_gain(job, p, e, estimate.x);
  divide_by_descriptor(job, e, estimate.x);
  return estimate;
}
