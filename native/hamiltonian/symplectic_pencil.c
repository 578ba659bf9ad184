// The S + S⁻¹ transform (Lin, 1987) is the skew-Hamiltonian/skew-Hamiltonian pencil
//
//   μ[A 0; 0 Aᵀ] − [Y W; X Yᵀ],    Y = A² + GQ + I,    W = GAᵀ − AG,    X = AᵀQ − QA,
//
// which has the eigenvalue μ = λ + 1/λ twice for each pair (λ, 1/λ).
#include "hamiltonian/symplectic_pencil.h"

#include "base/scaled.h"
#include "dense/scaling.h"
#include "hamiltonian/shh.h"
#include "kernels/gemm.h"

static void balance_data(Job *job, Matrix a, Matrix g, Matrix q) {
  StateScaling scaling = balance_state(job, a, no_matrix(), g, q);
  scale_lines(scaling.left, a, scaling.right);
  scale_lines(scaling.left, g, scaling.left);
  scale_lines(scaling.right, q, scaling.right);
}

// The transform with `unit`·I for I, which belongs to data that are scaled by √unit. It is not to
// be balanced again: that would magnify the rounding errors of its products.
static ShhPencil new_transform(Job *job, Matrix a, Matrix g, Matrix q, double unit) {
  Index order = 2 * a.rows;
  ShhPencil pencil = {.s = new_matrix(job, order, order, REAL),
                      .h = new_uninitialized(job, order, order, REAL)};
  copy_matrix(a, quadrant(pencil.s, 0, 0));
  copy_op(job, TRANSPOSED, a, quadrant(pencil.s, 1, 1));
  Matrix y = quadrant(pencil.h, 0, 0), w = quadrant(pencil.h, 0, 1), x = quadrant(pencil.h, 1, 0);
  gemm(job, 1, PLAIN, a, PLAIN, a, 0, y);
  gemm(job, 1, PLAIN, g, PLAIN, q, 1, y);
  add_to_diagonal(c_real(unit), y);
  copy_op(job, TRANSPOSED, y, quadrant(pencil.h, 1, 1));
  gemm(job, -2, PLAIN, a, PLAIN, g, 0, w);
  gemm(job, -2, PLAIN, q, PLAIN, a, 0, x);
  make_skew_hermitian(w);
  make_skew_hermitian(x);
  return pencil;
}

// The roots of z² − μz + 1. The outer one is a sum without cancellation, and gives the other.
static void split_sum(Complex mu, Complex *inner, Complex *outer) {
  Complex half = c_scale(0.5, mu);
  if (isinf(mu.re)) {
    *inner = c_real(0);
    *outer = c_real(INFINITY);
  } else if (mu.im == 0 && fabs(half.re) <= 1) {
    *inner = complex_of(half.re, sqrt((1 - half.re) * (1 + half.re)));
    *outer = c_conj(*inner);
  } else {
    Complex below = complex_of(half.re - 1, half.im), above = complex_of(half.re + 1, half.im);
    *outer = c_add(half, c_mul(c_sqrt(below), c_sqrt(above)));
    *inner = c_div(c_real(1), *outer);
  }
}

void symplectic_eigenvalues(Job *job, Matrix a, Matrix g, Matrix q, bool balance,
                            Complex *eigenvalues) {
  Mark start = mark(job);
  Index n = a.rows;
  make_hermitian(g);
  make_hermitian(q);
  if (balance) balance_data(job, a, g, q);
  double largest = larger(largest_entry(a), larger(largest_entry(g), largest_entry(q)));
  int exponent = (int)max_index(exponent_of(largest) - 400, 0);
  scale_by_power_of_two(-exponent, a);
  scale_by_power_of_two(-exponent, g);
  scale_by_power_of_two(-exponent, q);
  ShhPencil pencil = new_transform(job, a, g, q, ldexp(1, -2 * exponent));

  // The products are rounded relative to their terms, which moves μ by at least this much.
  double a_norm = one_norm(a);
  double terms = a_norm * a_norm + one_norm(g) * one_norm(q) + ldexp(1, -2 * exponent);
  double blur = ldexp(EPSILON * terms / a_norm, exponent);
  Complex *sums = NEW(job, Complex, 2 * n);
  skew_pencil_eigenvalues(job, pencil, sums);
  for (Index i = 0; i < n; i++) {
    Complex mu = scaled_value(scaled_of(sums[i], exponent));
    if (blur > 1e-8 * larger(c_abs(mu), 1))
      warn(job, "DIGITS_LOST",
           "A² + GQ is so much larger than A that λ + 1/λ may be wrong by %.1e; the eigenvalues "
           "nearest the unit circle have lost more than half of their digits",
           blur);
    split_sum(mu, eigenvalues + i, eigenvalues + n + i);
  }
  release(job, start);
}
