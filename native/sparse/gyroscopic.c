// The pencil λ[M G; 0 M] − [0 −K; M 0], whose first matrix is [I ½G; 0 M][M ½G; 0 I], is similar to
// the Hamiltonian matrix
//
//   W = [I −½G; 0 I] [0 −K; M⁻¹ 0] [I −½G; 0 I],
//
// and so are the pencils that the substitutions y = λMx and y = λLᵀx give. Its eigenvectors are
// [(λM + ½G)x; x].
#include "sparse/gyroscopic.h"

#include "sparse/noise.h"

// Y += α(σM + ½G)X.
static void add_momentum(Job *job, const Polynomial *p, double alpha, Complex sigma, Matrix x,
                         Matrix y) {
  sparse_multiply(-0.5 * alpha, TRANSPOSED, p->coefficients[1], x, y);
  if (c_is_zero(sigma)) return;
  Mark start = mark(job);
  Matrix product = new_matrix(job, x.rows, x.cols, field_of(x));
  sparse_multiply(alpha, TRANSPOSED, p->coefficients[2], x, product);
  add_scaled_complex(job, sigma, product, y);
  release(job, start);
}

// (W − σ)⁻¹[a; b] = [Mb + (σM + ½G)x; x], where P(σ)x = −a − (σM + ½G)b.
static void load(Job *job, const Linearization *w, Complex sigma, Matrix z, Matrix b) {
  add_scaled(job, -1, row_range(z, 0, w->half), b);
  add_momentum(job, &w->p, -1, sigma, row_range(z, w->half, w->half), b);
}

static void unload(Job *job, const Linearization *w, Complex sigma, Matrix z, Matrix x,
                   Matrix result) {
  Matrix upper = row_range(result, 0, w->half), lower = row_range(result, w->half, w->half);
  copy_matrix(row_range(z, w->half, w->half), lower);
  add_scaled_complex(job, sigma, x, lower);
  sparse_multiply(1, TRANSPOSED, w->p.coefficients[2], lower, upper);
  sparse_multiply(-0.5, TRANSPOSED, w->p.coefficients[1], x, upper);
  copy_matrix(x, lower);
}

static const char mass_remedy[] =
    "give every degree of freedom some mass, or condense out those that have none";

// Diagonal dominance proves that most mass matrices are regular, without a factorization.
static bool is_dominant(Job *job, Sparse m) {
  bool dominant = true;
  for (Index j = 0; j < m.cols; j++) {
    double sum = 0;
    for (Index k = m.starts[j]; k < m.starts[j + 1]; k++) sum += fabs(m.values[k]);
    if (sum == 0)
      fail(job, INVALID_INPUT, "M is singular: its column %td is zero; %s", j, mass_remedy);
    dominant &= fabs(sparse_entry(m, j, j)) > 0.500001 * sum;
  }
  return dominant;
}

static void divide_by_units(const double *units, Matrix x) {
  for (Index i = 0; i < x.rows; i++) AT(x, i, 0) /= units[i];
}

// In the given units M has entries near 1, and inverse iteration finds the norm of its inverse.
static void require_regular_mass(Job *job, const Polynomial *p, const double *units) {
  Sparse m = p->coefficients[2];
  if (is_dominant(job, m)) return;
  Mark start = mark(job);
  bool same_pattern = entry_count(m) == entry_count(p->plan.pattern);
  Analysis plan = same_pattern ? p->plan : sparse_analyse(job, m);
  SparseLu lu = sparse_lu_factor(job, &plan, values_of(m));
  Matrix x = new_uninitialized(job, m.rows, 1, REAL);
  fill_with_noise(x, 0);
  for (int step = 0; step < 2; step++) {
    scale_matrix(1 / frobenius_norm(job, x), x);
    divide_by_units(units, x);
    sparse_lu_solve(job, PLAIN, &lu, x);
    divide_by_units(units, x);
  }
  if (lu.singular || !(frobenius_norm(job, x) < 0.05 / EPSILON))
    fail(job, INVALID_INPUT, "M is singular to working precision; %s", mass_remedy);
  release(job, start);
}

// Scales λ and the equation by powers of two, so that ‖M‖ and ‖K‖ are near 1.
static int scale_coefficients(Job *job, SparseGyroscopic problem, Sparse scaled[3]) {
  double g = largest_entry(values_of(problem.g)), k = largest_entry(values_of(problem.k));
  int mass = exponent_of(largest_entry(values_of(problem.m)));
  int by_g = exponent_of(g) - mass, by_k = (exponent_of(k) - mass) / 2;
  int exponent = k > 0 ? by_k : g > 0 ? by_g : 0;
  if (g > 0 && by_g > exponent + 80)
    fail(job, INVALID_INPUT,
         "G is more than 1e24 times √(‖M‖‖K‖), so the eigenvalues span too wide a range; check the "
         "units of M, G and K");
  scaled[0] = sparse_scaled(job, -mass - 2 * exponent, problem.k);
  scaled[1] = sparse_scaled(job, -mass - exponent, problem.g);
  scaled[2] = sparse_scaled(job, -mass, problem.m);
  return exponent;
}

NearestEigenvalues sparse_gyroscopic_eigenvalues(Job *job, SparseGyroscopic problem,
                                                 NearestRequest request) {
  Index n = problem.m.rows;
  Stage whole = job->stage;
  Sparse scaled[3];
  Linearization w = {.half = n, .load = load, .unload = unload, .counted = n};
  w.lower_is_eigenvector = true;
  w.exponent = scale_coefficients(job, problem, scaled);
  w.units = NEW(job, double, n);
  find_symmetric_scales(job, scaled[2], values_of(scaled[2]), w.units);
  enter_stage(job, whole, 0, 0.05);
  w.p = new_polynomial(job, scaled, 2, 0);
  enter_stage(job, whole, 0.05, 0.1);
  require_regular_mass(job, &w.p, w.units);
  enter_stage(job, whole, 0.1, 1);
  NearestEigenvalues result = shira(job, &w, request);
  job->stage = whole;
  return result;
}
