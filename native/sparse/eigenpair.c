#include "sparse/eigenpair.h"

#include "kernels/gemm.h"
#include "sparse/noise.h"
#include "sparse/ritz.h"

enum { MOST_INVERSE_STEPS = 4 };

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
  return norm == 0 ? 0 : isnan(norm / size) ? INFINITY : norm / size;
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

// What independent errors of ε in the entries do to yᵀP(λ)x. It does not depend on the units.
static double rounding_of_form(Job *job, const Polynomial *p, Complex lambda, Matrix y, Matrix x) {
  Matrix terms = new_matrix(job, p->order, 1, REAL);
  double power = 1;
  for (Index d = 0; d <= p->degree; d++, power *= c_abs(lambda)) {
    Sparse a = p->coefficients[d];
    for (Index j = 0; j < a.cols; j++) {
      double weight = power * c_abs1(entry(x, j, 0));
      for (Index k = a.starts[j]; k < a.starts[j + 1]; k++)
        AT(terms, a.indices[k], 0) += fabs(a.values[k]) * weight;
    }
  }
  for (Index i = 0; i < p->order; i++) AT(terms, i, 0) *= c_abs1(entry(y, i, 0));
  return EPSILON * frobenius_norm(job, terms);
}

// Takes the value if it is within the leeway, and has at most this backward error.
static void propose(Job *job, const Polynomial *p, const Matrix *images, Complex value,
                    double most_error, Matrix residual, Eigenpair *pair) {
  if (!(c_abs(c_sub(value, pair->value)) * (c_abs(value) + c_abs(pair->value)) <= pair->leeway))
    return;
  double error = measure_both(job, p, images, value, residual);
  if (!(error <= most_error)) return;
  pair->value = value;
  pair->backward_error = error;
}

// Moves λ to the root of yᵀP(λ)x, whose error is the product of those of x and y, unless that harms
// the backward error. Then measures the pair. Returns false if λ moved so far that a better x and
// y would move it again, which a backward error can hide if the coefficients are badly scaled.
static bool correct_value(Job *job, const Polynomial *p, double tolerance, Eigenpair *pair) {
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

  double rounding = rounding_of_form(job, p, lambda, y, column(pair->vectors, 0));
  double doubt = c_abs(value) + rounding;
  pair->error = doubt == 0 ? 0 : doubt / (c_abs(slope) + sqrt(doubt * c_abs(curvature)));

  pair->backward_error = before;
  // The residual of the better value is the larger one, by up to its condition number.
  double allowed = larger(smaller(1e3 * before, 10 * tolerance), larger(2 * before, 8 * EPSILON));
  propose(job, p, images, moved, allowed, residual, pair);
  // A semisimple 0 comes out of λ² with half its digits, and its x and y need not form a pair.
  // A value that stands clear of its error is another eigenvalue, though 0 may fit its vector too.
  if (pair->backward_error > tolerance && c_abs(lambda) <= 100 * pair->error)
    propose(job, p, images, c_real(0), tolerance, residual, pair);
  release(job, start);
  double share = pair->error / c_abs(pair->value);
  return c_abs(value) <= 100 * rounding || !(share > 1e4 * tolerance && share < 0.1);
}

// x := P′(λ)x.
static void multiply_by_derivative(Job *job, const Polynomial *p, Complex lambda, Matrix x) {
  Matrix images = new_images(job, p, x);
  copy_matrix(column(images, 1), x);
  if (p->degree == 2) add_scaled_complex(job, c_scale(2, lambda), column(images, 2), x);
}

// Newton's step x := P(λ)⁻¹P′(λ)x does not depend on the units, but makes no headway at a defective
// eigenvalue. There the right-hand side that is magnified most serves: the conjugate left vector.
static void iterate_inversely(Job *job, const Polynomial *p, bool newton, Eigenpair *pair) {
  Mark start = mark(job);
  SparseLu lu = factor_at(job, p, pair->value);
  for (Index side = 0; side < distinct_vectors(pair); side++) {
    int sign = side == 0 ? 1 : -1;
    Matrix x = column(pair->vectors, side);
    if (newton) {
      multiply_by_derivative(job, p, c_scale(sign, pair->value), x);
    } else {
      copy_matrix(column(pair->vectors, 1 - side), x);
      conjugate_matrix(x);
      exchange_lines(p, x);
    }
    solve_at(job, p, &lu, sign, x);
    (void)normalize_vector(job, x);
  }
  release(job, start);
}

Index refine_eigenpair(Job *job, const Polynomial *p, Index counted, double tolerance,
                       Eigenpair *pair) {
  for (Index steps = 0;; steps++) {
    normalize_pair(job, counted, pair);
    bool settled = correct_value(job, p, tolerance, pair);
    if ((settled && pair->backward_error <= tolerance) || steps == MOST_INVERSE_STEPS) return steps;
    iterate_inversely(job, p, steps < MOST_INVERSE_STEPS - 2, pair);
  }
}
