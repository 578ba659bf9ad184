#include "sparse/polynomial.h"

Polynomial new_polynomial(Job *job, const Sparse *coefficients, Index degree, Index exchanged) {
  Polynomial p = {.degree = degree, .order = coefficients[0].rows, .exchanged = exchanged};
  SparseTerm terms[3] = {0};
  for (Index k = 0; k <= degree; k++) {
    p.coefficients[k] = coefficients[k];
    p.norms[k] = sparse_norm(job, coefficients[k]);
    terms[k] = (SparseTerm){0, PLAIN, coefficients[k], 0, 0};
  }
  p.plan = sparse_analyse(job, sparse_sum(job, p.order, p.order, terms, degree + 1));
  return p;
}

void exchange_lines(const Polynomial *p, Matrix x) {
  swap_matrices(row_range(x, 0, p->exchanged), row_range(x, p->exchanged, p->exchanged));
}

// Adds weight · A to the values of a pattern that contains A's.
static void add_coefficient(Complex weight, Sparse a, Sparse pattern, Matrix values) {
  for (Index j = 0; j < a.cols; j++)
    for (Index k = a.starts[j], at = pattern.starts[j]; k < a.starts[j + 1]; k++) {
      while (pattern.indices[at] != a.indices[k]) at++;
      set_entry(values, at, 0, c_add(entry(values, at, 0), c_scale(a.values[k], weight)));
    }
}

SparseLu factor_at(Job *job, const Polynomial *p, Complex sigma) {
  Matrix values = new_matrix(job, entry_count(p->plan.pattern), 1, sigma.im == 0 ? REAL : COMPLEX);
  Complex power = c_real(1);
  for (Index k = 0; k <= p->degree; k++, power = c_mul(power, sigma))
    add_coefficient(power, p->coefficients[k], p->plan.pattern, values);
  return sparse_lu_factor(job, &p->plan, values);
}

void solve_at(Job *job, const Polynomial *p, const SparseLu *lu, int sign, Matrix b) {
  if (sign < 0) exchange_lines(p, b);
  sparse_lu_solve(job, sign < 0 ? TRANSPOSED : PLAIN, lu, b);
  if (sign < 0) exchange_lines(p, b);
}
