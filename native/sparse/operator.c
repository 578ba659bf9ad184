#include "sparse/operator.h"

#include "kernels/gemm.h"
#include "sparse/ritz.h"

// Returns B. An eigenvalue 0 is judged against the whole operator, having no size of its own.
static Matrix check_invariance(Job *job, OperatorImages images, double tolerance,
                               double *residual) {
  Matrix b = new_product(job, TRANSPOSED, images.basis, PLAIN, images.even);
  double size = larger(frobenius_norm(job, images.even), 1e-8 * images.norm);
  gemm(job, -1, PLAIN, images.basis, PLAIN, b, 1, images.even);
  *residual = size == 0 ? 0 : frobenius_norm(job, images.even) / size;
  if (!(*residual <= larger(1e-3, 100 * tolerance)))
    fail(job, NO_CONVERGENCE,
         "the converged subspace is not invariant (its residual is %.1e): the transform maps two "
         "eigenvalues to one, or does not belong to the operator; move its target a little",
         *residual);
  if (*residual > larger(1e-6, 100 * tolerance))
    warn(job, "LARGE_RESIDUAL",
         "the subspace is invariant only to %.1e, so the eigenvalues may have few correct digits",
         *residual);
  return b;
}

// Appends an eigenvalue. With z = Q · weights, its vector is (odd part + κ)z, or z if κ = 0 is
// semisimple, which makes that vanish.
static void append(Job *job, OperatorImages images, Matrix weights, Complex value, Complex kappa,
                   OperatorEigenvalues *result) {
  result->eigenvalues[result->count++] = c_add(value, c_real(0)); // no −0
  if (!is_present(result->vectors)) return;
  Mark start = mark(job);
  Matrix x = column(result->vectors, result->count - 1);
  Matrix z = new_product(job, PLAIN, images.basis, PLAIN, weights);
  set_zero(x);
  if (is_present(images.odd)) gemm(job, 1, PLAIN, images.odd, PLAIN, weights, 0, x);
  if (frobenius_norm(job, x) > 1e3 * EPSILON * sqrt(images.norm))
    add_scaled_complex(job, kappa, z, x);
  else
    copy_matrix(z, x);
  if (!normalize_vector(job, x)) copy_matrix(z, x);
  release(job, start);
}

// Appends the eigenvalues that belong to the eigenvalue ν of the even part.
static void append_all(Job *job, OperatorImages images, Matrix weights, Complex nu,
                       OperatorEigenvalues *result) {
  if (images.structure == SKEW_HAMILTONIAN_OPERATOR) {
    append(job, images, weights, nu, c_real(0), result);
  } else if (images.structure == HAMILTONIAN_OPERATOR) {
    Complex lambda = c_sqrt(nu);
    append(job, images, weights, lambda, lambda, result);
    append(job, images, weights, c_neg(lambda), c_neg(lambda), result);
  } else { // μ^±1 = ν ± κ with κ² = ν² − 1; this product of roots makes |μ| ≥ 1
    Complex kappa = c_mul(c_sqrt(c_sub(nu, c_real(1))), c_sqrt(c_add(nu, c_real(1))));
    Complex mu = c_add(nu, kappa);
    append(job, images, weights, mu, kappa, result);
    bool on_circle = nu.im == 0 && fabs(nu.re) < 1;
    append(job, images, weights, on_circle ? c_conj(mu) : c_div(c_real(1), mu), c_neg(kappa),
           result);
  }
}

OperatorEigenvalues operator_eigenvalues(Job *job, OperatorImages images, double tolerance,
                                         bool with_vectors) {
  Index k = images.basis.cols, count = images.structure == SKEW_HAMILTONIAN_OPERATOR ? k : 2 * k;
  OperatorEigenvalues result = {.eigenvalues = NEW(job, Complex, count)};
  if (with_vectors) result.vectors = new_matrix(job, images.basis.rows, count, COMPLEX);
  Matrix b = check_invariance(job, images, tolerance, &result.residual);
  RitzPairs ritz = ritz_pairs(job, b, (Uncertainty){10 * result.residual, 0});
  bool *taken = NEW(job, bool, k);
  while (result.count < count) {
    Index best = -1;
    for (Index i = 0; i < k; i++)
      if (!taken[i] && (best < 0 || c_abs(ritz.values[i]) > c_abs(ritz.values[best]))) best = i;
    taken[best] = true;
    append_all(job, images, column(ritz.vectors, best), ritz.values[best], &result);
    checkpoint(job);
  }
  return result;
}
