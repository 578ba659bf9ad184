#include "hamiltonian/spot_check.h"

#include "dense/lu.h"

static double backward_error(Job *job, const Matrix *terms, int degree, Scaled lambda) {
  Mark start = mark(job);
  Scaled *powers = NEW(job, Scaled, degree + 1);
  powers[scaled_is_infinite(lambda) ? degree : 0] = scaled_of(c_real(1), 0);
  for (int k = 1; k <= degree && !scaled_is_infinite(lambda); k++)
    powers[k] = scaled_mul(powers[k - 1], lambda);
  double top = -1e6, size = 0;
  for (int k = 0; k <= degree; k++)
    top = larger(top, scaled_log2(powers[k]) + log2(largest_entry(terms[k])));

  Matrix sum = new_matrix(job, terms[0].rows, terms[0].rows, COMPLEX);
  for (int k = 0; k <= degree; k++) {
    if (scaled_is_zero(powers[k])) continue;
    Mark before = mark(job);
    Matrix term = new_copy(job, terms[k]);
    scale_by_power_of_two(powers[k].exponent - (int)top, term);
    add_scaled_complex(job, powers[k].mantissa, term, sum);
    size += c_abs(powers[k].mantissa) * one_norm(term);
    release(job, before);
  }
  double norm = one_norm(sum);
  double error =
      norm > 0 ? lu_reciprocal_condition(job, lu_factor(job, sum), norm) * norm / size : 0;
  release(job, start);
  return error;
}

double error_at_extremes(Job *job, const Matrix *terms, int degree, const Scaled *eigenvalues,
                         Index count) {
  enum { INFINITE_END, ZERO_END, SMALL_END, LARGE_END, ENDS };
  const Scaled *ends[ENDS] = {NULL};
  for (const Scaled *x = eigenvalues; x < eigenvalues + count; x++) {
    if (scaled_is_zero(*x) || scaled_is_infinite(*x)) {
      ends[scaled_is_zero(*x) ? ZERO_END : INFINITE_END] = x;
      continue;
    }
    if (!ends[SMALL_END] || scaled_log2(*x) < scaled_log2(*ends[SMALL_END])) ends[SMALL_END] = x;
    if (!ends[LARGE_END] || scaled_log2(*x) > scaled_log2(*ends[LARGE_END])) ends[LARGE_END] = x;
  }
  double worst = 0;
  for (int e = 0; e < ENDS; e++)
    if (ends[e]) worst = larger(worst, backward_error(job, terms, degree, *ends[e]));
  return worst;
}
