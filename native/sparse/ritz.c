#include "sparse/ritz.h"

#include "kernels/gemm.h"
#include "periodic/schur.h"

bool normalize_vector(Job *job, Matrix x) {
  double norm = frobenius_norm(job, x), largest = 0;
  if (!(norm > DBL_MIN && norm < INFINITY)) return false;
  scale_matrix(1 / norm, x);
  Index at = 0;
  for (Index i = 0; i < x.rows; i++) {
    if (c_abs2(entry(x, i, 0)) <= largest) continue;
    largest = c_abs2(entry(x, i, 0));
    at = i;
  }
  scale_by_complex(c_conj(c_phase(entry(x, at, 0))), x);
  set_entry(x, at, 0, c_real(AT(x, at, 0)));
  return true;
}

// Takes x, at the diagonal block of T that starts at i, to (ν − that block)⁻¹x. A divisor is kept
// from falling under the noise.
static void divide_by_block(Matrix t, Index i, Index order, Complex nu, double noise, Matrix x) {
  Complex a = c_sub(nu, entry(t, i, i)), x0 = entry(x, i, 0);
  if (order == 1) {
    set_entry(x, i, 0, c_div(x0, c_abs1(a) < noise ? c_real(noise) : a));
    return;
  }
  Complex d = c_sub(nu, entry(t, i + 1, i + 1)), x1 = entry(x, i + 1, 0);
  double b = AT(t, i, i + 1), c = AT(t, i + 1, i);
  Complex determinant = c_sub(c_mul(a, d), c_real(b * c));
  double least = noise * (c_abs1(a) + fabs(b) + fabs(c) + c_abs1(d));
  if (c_abs1(determinant) < least) determinant = c_real(least);
  set_entry(x, i, 0, c_div(c_add(c_mul(d, x0), c_scale(b, x1)), determinant));
  set_entry(x, i + 1, 0, c_div(c_add(c_scale(c, x0), c_mul(a, x1)), determinant));
}

// The eigenvector of the quasi-triangular T for the eigenvalue ν of its block at j, into a zero x.
static void back_substitute(Job *job, Matrix t, Index j, Complex nu, double noise, Matrix x) {
  Index order = nu.im == 0 ? 1 : 2;
  AT(x, j, 0) = 1;
  if (order == 2) set_entry(x, j + 1, 0, c_scale(1 / AT(t, j, j + 1), c_sub(nu, entry(t, j, j))));
  for (Index i = j; i > 0;) {
    gemm(job, 1, PLAIN, block(t, 0, i, i, order), PLAIN, row_range(x, i, order), 1,
         row_range(x, 0, i));
    order = i > 1 && AT(t, i - 1, i - 2) != 0 ? 2 : 1;
    i -= order;
    divide_by_block(t, i, order, nu, noise, x);
    if (c_abs1(entry(x, i, 0)) > 1e100) scale_matrix(1e-100, x);
  }
}

static double noise_in(Complex nu, Uncertainty u) { return u.relative * c_abs(nu) + u.absolute; }

RitzPairs ritz_pairs(Job *job, Matrix b, Uncertainty uncertainty) {
  Index k = b.rows;
  RitzPairs pairs = {NEW(job, Complex, k), new_matrix(job, k, k, COMPLEX)};
  Matrix z = new_identity(job, k, REAL);
  int exponent = exponent_of(largest_entry(b));
  scale_by_power_of_two(-exponent, b);
  uncertainty.absolute = ldexp(uncertainty.absolute, -exponent) + 16 * EPSILON;
  schur(job, b, z, pairs.values);

  for (Index j = 0; j + 1 < k; j++) {
    double coupling = larger(fabs(AT(b, j + 1, j)), fabs(AT(b, j, j + 1)));
    if (AT(b, j + 1, j) == 0 || coupling > noise_in(pairs.values[j], uncertainty)) continue;
    AT(b, j + 1, j) = AT(b, j, j + 1) = 0;
    pairs.values[j] = entry(b, j, j);
    pairs.values[j + 1] = entry(b, j + 1, j + 1);
  }
  for (Index j = 0; j < k; j++) {
    Matrix x = column(pairs.vectors, j);
    if (pairs.values[j].im < 0) {
      copy_matrix(column(pairs.vectors, j - 1), x);
      conjugate_matrix(x);
    } else {
      back_substitute(job, b, j, pairs.values[j], noise_in(pairs.values[j], uncertainty), x);
      scale_matrix(1 / frobenius_norm(job, x), x);
    }
    checkpoint(job);
  }
  for (Index j = 0; j < k; j++) pairs.values[j] = c_ldexp(pairs.values[j], exponent);
  multiply_in_place(job, LEFT, PLAIN, z, pairs.vectors);
  return pairs;
}
