// With H = (Q_H R_H)(Q_H R_H)ᴴ and likewise K, the HK-SVD is the SVD of R_H⁻¹ (Q_Hᴴ A Q_K) R_K⁻ᴴ
// (Ewerbring and Luk, 1989).
#include "dense/hermitian_eigen.h"
#include "dense/qr.h"
#include "dense/svd.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"
#include "periodic/open_product.h"
#include "periodic/product_svd.h"

// Q has orthonormal columns, and R is upper triangular and not singular. Both are absent for I.
typedef struct {
  Matrix q, r;
} Root;

// The rank is that of the weight scaled to a unit diagonal, so that it does not depend on units.
static Root root_of(Job *job, Matrix weight, const char *name) {
  if (!is_present(weight)) return (Root){no_matrix(), no_matrix()};
  Index n = weight.rows, nullity = 0;
  int *exponents = NEW(job, int, n), largest = exponent_of(largest_entry(weight));
  Matrix c = new_copy(job, weight);
  for (Index i = 0; i < n; i++) {
    exponents[i] = (AT(weight, i, i) > 0 ? exponent_of(AT(weight, i, i)) : largest) / 2;
    scale_by_power_of_two(-exponents[i], row(c, i));
    scale_by_power_of_two(-exponents[i], column(c, i));
  }
  HermitianEigen eigen = hermitian_eigen(job, c, true);
  if (n > 0 && eigen.values[0] < -1e-10 * eigen.values[n - 1])
    fail(
        job, NOT_STRUCTURED,
        "%s is not positive semidefinite: scaled to a unit diagonal, it has an eigenvalue of about "
        "%.2g",
        name, eigen.values[0]);
  double roundoff =
      n > 0 ? larger(4 * (double)n * EPSILON * eigen.values[n - 1], -eigen.values[0]) : 0;
  while (nullity < n && eigen.values[nullity] <= roundoff) nullity++;

  Matrix factor = trailing(eigen.vectors, 0, nullity);
  for (Index j = 0; j < factor.cols; j++)
    scale_matrix(sqrt(eigen.values[nullity + j]), column(factor, j));
  for (Index i = 0; i < n; i++) scale_by_power_of_two(exponents[i], row(factor, i));
  Matrix q = qr_new_q(job, qr_factor_pivoted(job, factor, factor.cols), factor.cols);
  clear_below(factor, 0);
  return (Root){q, row_range(factor, 0, factor.cols)};
}

// QR⁻ᴴW.
static Matrix weighted_vectors(Job *job, Root root, Matrix w) {
  if (!is_present(root.q)) return w;
  solve_triangular(job, LEFT, UPPER, ADJOINT, root.r, w);
  return new_product(job, PLAIN, root.q, PLAIN, w);
}

// The weights are not singular here, so they have no say in the rank.
static Index numerical_rank(Job *job, Matrix core, Matrix a) {
  double roundoff = (double)max_index(a.rows, a.cols) * EPSILON * frobenius_norm(job, a);
  const double *values = svd(job, core, VALUES_ONLY).values;
  Index rank = 0;
  while (rank < min_index(core.rows, core.cols) && values[rank] > roundoff) rank++;
  return rank;
}

HkSvd hk_svd(Job *job, Matrix a, Matrix h, Matrix k, bool full) {
  Root left = root_of(job, h, "H"), right = root_of(job, k, "K");
  Matrix core = is_present(h) ? new_product(job, ADJOINT, left.q, PLAIN, a) : new_copy(job, a);
  if (is_present(k)) core = new_product(job, PLAIN, core, PLAIN, right.q);
  HkSvd result = {.count = min_index(core.rows, core.cols), .rank = numerical_rank(job, core, a)};

  static const int signs[] = {-1, 1, -1};
  Matrix factors[] = {is_present(k) ? new_op(job, ADJOINT, right.r) : k, core,
                      is_present(h) ? new_copy(job, left.r) : h};
  Index first = !is_present(k), count = 2 - first + is_present(h);
  int warnings = job->warning_count;
  ProductSvd s = product_svd(job, factors + first, signs + first, count,
                             (ProductSvdOptions){.method = JACOBI_METHOD, .with_vectors = true});
  if (job->warning_count > warnings) {
    job->warning_count = warnings;
    warn(job, "ILL_CONDITIONED",
         "the weights are so ill-conditioned that the result may be inaccurate");
  }
  result.values = NEW(job, double, s.count);
  for (Index i = 0; i < s.count; i++) result.values[i] = scaled_value(s.values[i]).re;
  result.y =
      weighted_vectors(job, left, new_orthonormal_completion(job, s.u, full ? s.u.rows : s.count));
  result.z =
      weighted_vectors(job, right, new_orthonormal_completion(job, s.v, full ? s.v.rows : s.count));
  return result;
}
