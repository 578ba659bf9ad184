// A K-th root of Π = [Z C; 0 B], where Z is nilpotent and B is not singular. The root of B is its
// Floquet form, and that of Z follows from its Jordan chains. So a root is found for many products
// that have no Floquet transform.
#include "dense/lu.h"
#include "kernels/gemm.h"
#include "periodic/equalize.h"
#include "periodic/floquet.h"
#include "periodic/spectrum.h"

// matrix · 2^exponent.
typedef struct {
  Matrix matrix;
  int exponent;
} ScaledMatrix;

// The product of `count` factors that lie `step` apart in their array: with the step 0, a power.
static ScaledMatrix multiply_out(Job *job, const Matrix *factors, Index step, Index count) {
  ScaledMatrix product = {new_identity(job, factors[0].rows, field_of(factors[0])), 0};
  for (Index k = 0; k < count; k++) {
    multiply_in_place(job, LEFT, PLAIN, factors[k * step], product.matrix);
    int excess = exponent_of(largest_entry(product.matrix));
    scale_by_power_of_two(-excess, product.matrix);
    product.exponent += excess;
    checkpoint(job);
  }
  return product;
}

// The K-th power of one Jordan block is K chains whose lengths differ by at most 1.
static void require_interleaving(Job *job, Staircase stairs, Index degree) {
  for (Index c = 0; chain_length(stairs, c) > 1; c += degree)
    if (chain_length(stairs, c) > chain_length(stairs, c + degree - 1) + 1)
      fail(job, NO_SOLUTION,
           "the product has no root of degree %td: at the eigenvalue 0 it has a Jordan block of "
           "order %td, which needs %td more of at least the order %td",
           degree, chain_length(stairs, c), degree - 1, chain_length(stairs, c) - 1);
}

// The root runs through K chains in turn: from chain c to chain c − 1 in the same step, and from
// the first of them to the last, one step down.
static void nilpotent_root(Job *job, ScaledMatrix product, Staircase stairs, Index degree,
                           Matrix root) {
  Matrix z = block(product.matrix, 0, 0, stairs.order, stairs.order);
  PeriodicProduct single = {1, stairs.order, &z, NULL, NULL, 0};
  Equalized jordan = equalize_factors(job, &single, stairs, (EqualizeOptions){0});
  Scaled link = scaled_of(entry(jordan.a, 0, stairs.sizes[0]), product.exponent);
  Matrix t = jordan.t[0];
  for (Index step = 0, first = 0; step < stairs.count; first += stairs.sizes[step++])
    for (Index c = 0; c < stairs.sizes[step]; c++) {
      bool leads = c % degree == 0;
      if (chain_length(stairs, c - c % degree) == 1 || (leads && step == 0)) continue;
      Index image = leads ? first - stairs.sizes[step - 1] + c + degree - 1 : first + c - 1;
      add_scaled(job, scaled_root(link, degree, 0).re, column(t, image), column(root, first + c));
    }
  lu_solve(job, RIGHT, PLAIN, lu_factor(job, t), root);
}

// The X for which [X; I] spans the invariant subspace of B, from X_{k+1}B_k = Z_kX_k + C_k. The
// recurrence is nilpotent, so it forgets its start.
static Matrix coupling(Job *job, const PeriodicProduct *p, Staircase stairs) {
  Index m = stairs.order;
  Matrix basis = new_matrix(job, p->order, p->order - m, field_of(p->factors[0]));
  set_identity(trailing(basis, m, 0));
  for (Index step = 0; step < (stairs.count + 1) * p->period; step++) {
    Mark start = mark(job);
    Matrix a = p->factors[step % p->period];
    Matrix x = new_product(job, PLAIN, row_range(a, 0, m), PLAIN, basis);
    lu_solve(job, RIGHT, PLAIN, lu_factor(job, new_copy(job, trailing(a, m, m))), x);
    copy_matrix(x, row_range(basis, 0, m));
    release(job, start);
    checkpoint(job);
  }
  return row_range(basis, 0, m);
}

static double power_residual(Job *job, Matrix root, ScaledMatrix product, Index degree) {
  ScaledMatrix power = multiply_out(job, &root, 0, degree);
  double size = frobenius_norm(job, product.matrix);
  if (size == 0) return largest_entry(power.matrix);
  scale_by_power_of_two(power.exponent - product.exponent, power.matrix);
  add_scaled(job, -1, product.matrix, power.matrix);
  return frobenius_norm(job, power.matrix) / size;
}

// A := QAQᴴ.
static void change_back(Job *job, Matrix q, Matrix a) {
  multiply_in_place(job, LEFT, PLAIN, q, a);
  multiply_in_place(job, RIGHT, ADJOINT, q, a);
}

Matrix product_root(Job *job, PeriodicProduct *p, FloquetOptions options, double *residual) {
  *residual = 0;
  if (p->period == 1)
    return new_copy_as(job, p->factors[0],
                       options.form == COMPLEX_FORM ? COMPLEX : field_of(p->factors[0]));
  start_bases(job, p);
  Staircase stairs =
      monodromy_staircase(job, (RankTest){p, new_factor_norms(job, p), options.tolerance});
  require_interleaving(job, stairs, p->period);
  Index n = p->order, m = stairs.order;
  ScaledMatrix product = multiply_out(job, p->factors, 1, p->period);

  PeriodicProduct regular = new_window(job, p, m, n - m);
  Floquet f = floquet_transform(job, &regular, (FloquetOptions){options.form, DBL_MIN, true});
  Matrix root = new_matrix(job, n, n, field_of(f.a));
  Matrix of_z = block(root, 0, 0, m, m), of_b = trailing(root, m, m);
  copy_matrix(f.a, of_b);
  change_back(job, f.t[0], of_b);
  if (stairs.count > 1) {
    Matrix found = new_matrix(job, m, m, field_of(product.matrix));
    nilpotent_root(job, product, stairs, p->period, found);
    copy_matrix(found, of_z);
  }
  if (m > 0 && m < n) {
    Matrix x = coupling(job, p, stairs), between = block(root, 0, m, m, n - m);
    gemm(job, 1, PLAIN, x, PLAIN, of_b, 0, between);
    gemm(job, -1, PLAIN, of_z, PLAIN, x, 1, between);
  }
  *residual = power_residual(job, root, product, p->period);
  change_back(job, p->bases[0], root);
  return root;
}
