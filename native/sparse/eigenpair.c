#include "sparse/eigenpair.h"

#include "kernels/gemm.h"
#include "sparse/noise.h"
#include "sparse/ritz.h"

enum { MOST_INVERSE_STEPS = 3 };

static bool is_imaginary(Complex z) { return z.re == 0 && z.im != 0; }

// For an imaginary λ the second vector is the conjugate of the first, and needs no work.
static Index distinct_vectors(const Eigenpair *pair) { return is_imaginary(pair->value) ? 1 : 2; }

static void normalize_pair(Job *job, Index counted, Eigenpair *pair) {
  for (Index side = 0; side < distinct_vectors(pair); side++) {
    Matrix x = column(pair->vectors, side);
    if (!normalize_vector(job, x)) fill_with_noise(x, side);
    if (pair->value.im == 0) set_zero(imaginary_part(x));
    scale_matrix(1 / larger(frobenius_norm(job, row_range(x, 0, counted)), 1e-150), x);
  }
  if (distinct_vectors(pair) == 2) return;
  copy_matrix(column(pair->vectors, 0), column(pair->vectors, 1));
  conjugate_matrix(column(pair->vectors, 1));
}

// Column k is Pₖx.
static Matrix new_images(Job *job, const Polynomial *p, Matrix x) {
  Matrix images = new_matrix(job, p->order, p->degree + 1, COMPLEX);
  for (Index k = 0; k <= p->degree; k++)
    sparse_multiply(1, PLAIN, p->coefficients[k], x, column(images, k));
  return images;
}

// Sets residual := P(λ)x from the images of x, and returns the backward error.
static double measure(Job *job, const Polynomial *p, Matrix images, Complex lambda,
                      Matrix residual) {
  Complex power = c_real(1);
  double size = 0;
  set_zero(residual);
  for (Index k = 0; k <= p->degree; k++, power = c_mul(power, lambda)) {
    add_scaled_complex(job, power, column(images, k), residual);
    size += c_abs(power) * p->norms[k];
  }
  double norm = frobenius_norm(job, residual);
  return norm == 0 ? 0 : norm / size;
}

// The same for both vectors. It leaves the residual of the first.
static double measure_both(Job *job, const Polynomial *p, const Matrix *images, Complex lambda,
                           Matrix residual) {
  double second = is_present(images[1]) ? measure(job, p, images[1], c_neg(lambda), residual) : 0;
  return larger(second, measure(job, p, images[0], lambda, residual));
}

// The root of least modulus of value + slope · δ + curvature · δ², or 0 if there is none.
static Complex nearest_root(Complex value, Complex slope, Complex curvature) {
  Complex root = c_sqrt(c_sub(c_mul(slope, slope), c_scale(4, c_mul(value, curvature))));
  Complex sum = c_add(slope, root), difference = c_sub(slope, root);
  Complex divisor = c_abs(sum) >= c_abs(difference) ? sum : difference;
  return c_is_zero(divisor) ? divisor : c_div(c_scale(-2, value), divisor);
}

// Moves λ to the root of yᵀP(λ)x, whose error is the product of those of x and y, unless that harms
// the backward error. Then measures the pair.
static void correct_value(Job *job, const Polynomial *p, Eigenpair *pair) {
  Mark start = mark(job);
  Matrix images[2] = {no_matrix(), no_matrix()};
  for (Index side = 0; side < distinct_vectors(pair); side++)
    images[side] = new_images(job, p, column(pair->vectors, side));
  Matrix y = new_copy(job, column(pair->vectors, 1)), residual = new_copy(job, y);
  exchange_lines(p, y);
  Complex lambda = pair->value;
  double before = measure_both(job, p, images, lambda, residual);

  Matrix forms = new_product(job, TRANSPOSED, images[0], PLAIN, y);
  Complex curvature = p->degree == 2 ? entry(forms, 2, 0) : c_real(0);
  Complex slope = c_add(entry(forms, 1, 0), c_scale(2, c_mul(lambda, curvature)));
  Complex value = entry(new_product(job, TRANSPOSED, residual, PLAIN, y), 0, 0);
  Complex step = nearest_root(value, slope, curvature);
  Complex moved = complex_of(is_imaginary(lambda) ? 0 : lambda.re + step.re,
                             lambda.im == 0 ? 0 : lambda.im + step.im);

  // Entry by entry, so that the bound does not depend on the units.
  double doubt = 0;
  for (Index i = 0; i < p->order; i++)
    doubt += c_abs1(entry(y, i, 0)) * c_abs1(entry(residual, i, 0));
  pair->error_bound = doubt == 0 ? 0 : doubt / (c_abs(slope) + sqrt(doubt * c_abs(curvature)));

  double after = measure_both(job, p, images, moved, residual);
  bool better = after <= larger(2 * before, 8 * EPSILON);
  pair->value = better ? moved : lambda;
  pair->backward_error = better ? after : before;
  release(job, start);
}

// The right-hand side that P(λ)⁻¹ magnifies most is the conjugate of the left eigenvector.
static void iterate_inversely(Job *job, const Polynomial *p, Eigenpair *pair) {
  Mark start = mark(job);
  SparseLu lu = factor_at(job, p, pair->value);
  for (Index side = 0; side < distinct_vectors(pair); side++) {
    Matrix x = column(pair->vectors, side);
    copy_matrix(column(pair->vectors, 1 - side), x);
    conjugate_matrix(x);
    exchange_lines(p, x);
    solve_at(job, p, &lu, side == 0 ? 1 : -1, x);
    (void)normalize_vector(job, x);
  }
  release(job, start);
}

Index refine_eigenpair(Job *job, const Polynomial *p, Index counted, double tolerance,
                       Eigenpair *pair) {
  for (Index steps = 0;; steps++) {
    normalize_pair(job, counted, pair);
    correct_value(job, p, pair);
    if (pair->backward_error <= tolerance || steps == MOST_INVERSE_STEPS) return steps;
    iterate_inversely(job, p, pair);
  }
}
