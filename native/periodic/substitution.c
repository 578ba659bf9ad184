#include "periodic/substitution.h"

#include "kernels/gemm.h"
#include "periodic/corner.h"
#include "periodic/recurrence.h"
#include "periodic/spectrum.h"

// T_k x_c − gain_k x_r = b_k, solved from the last row up.
typedef struct {
  const PeriodicProduct *p;
  Matrix x, remainders; // a column for each space; b_k less what the rows so far contribute
  Scaled *gains, *found;
  ScalarEquation *equations;
} Substitution;

static Substitution new_substitution(Job *job, const PeriodicProduct *p) {
  return (Substitution){p,
                        new_matrix(job, p->order, p->period, COMPLEX),
                        new_matrix(job, p->order, p->period, COMPLEX),
                        NEW(job, Scaled, p->period),
                        NEW(job, Scaled, p->period),
                        NEW(job, ScalarEquation, p->period)};
}

// Leaves entry i of each x_k in `found`. With `norms`, zeros on the diagonal count as roundoff.
static double solve_row(const Substitution *s, Index i, const double *norms) {
  const PeriodicProduct *p = s->p;
  for (Index k = 0; k < p->period; k++) {
    Scaled diagonal = scaled_of(entry(p->factors[k], i, i), 0), gain = scaled_neg(s->gains[k]);
    Scaled rhs = scaled_of(entry(s->remainders, i, k), 0);
    if (norms && scaled_is_zero(diagonal)) diagonal = scaled_of(c_real(norms[k]), -52);
    s->equations[k] = p->signs[k] > 0 ? (ScalarEquation){diagonal, gain, rhs}
                                      : (ScalarEquation){gain, diagonal, rhs};
  }
  return solve_scalar_cycle(s->equations, p->period, s->found);
}

static void accept_row(Job *job, const Substitution *s, Index i) {
  const PeriodicProduct *p = s->p;
  for (Index k = 0; k < p->period; k++) set_entry(s->x, i, k, scaled_value(s->found[k]));
  for (Index k = 0; k < p->period; k++)
    add_scaled_complex(job, c_neg(entry(s->x, i, column_space(p, k))),
                       block(p->factors[k], 0, i, i, 1), block(s->remainders, 0, k, i, 1));
}

// Scales down each vector whose new entry is large. The gains take up the difference.
static void keep_in_range(const Substitution *s) {
  const PeriodicProduct *p = s->p;
  for (Index space = 0; space < p->period; space++) {
    int excess = s->found[space].exponent;
    if (excess < 100) continue;
    s->found[space].exponent = 0;
    scale_by_power_of_two(-excess, column(s->x, space));
    for (int side = 0; side < 2; side++) {
      Index k = side == 0 ? space : previous_in_period(p, space);
      bool on_columns = (side == 0) == (p->signs[k] > 0);
      if (on_columns) scale_by_power_of_two(-excess, column(s->remainders, k));
      s->gains[k] =
          scaled_of(s->gains[k].mantissa, s->gains[k].exponent + (on_columns ? -excess : excess));
    }
  }
}

// The eigenvector that ends in row j, in the bases of the triangular form.
static void find_eigenvector(Job *job, const Substitution *s, Index j, const Scaled *eigenvalues,
                             const double *norms) {
  set_zero(s->x);
  set_zero(s->remainders);
  for (Index k = 0; k < s->p->period; k++) {
    s->gains[k] = scaled_of(entry(s->p->factors[k], j, j), 0);
    s->found[k] = scaled_of(c_real(1), 0);
  }
  accept_row(job, s, j);
  for (Index i = j - 1; i >= 0; i--) {
    solve_row(s, i, are_both_degenerate(eigenvalues[i], eigenvalues[j]) ? norms : NULL);
    keep_in_range(s);
    accept_row(job, s, i);
    checkpoint(job);
  }
}

// Gives each vector the length 1 and a positive largest entry.
static void store_eigenvector(Job *job, const Substitution *s, Index j, bool real,
                              const int *exponents, PeriodicEigenvectors result) {
  const PeriodicProduct *p = s->p;
  Scaled *lengths = s->found;
  for (Index k = 0; k < p->period; k++) {
    Matrix x = column(result.vectors[k], j);
    gemm(job, 1, PLAIN, p->bases[k], PLAIN, column(s->x, k), 0, x);
    if (real) set_zero(imaginary_part(x));
    Complex top = c_real(0);
    for (Index i = 0; i < p->order; i++)
      if (c_abs2(entry(x, i, 0)) > c_abs2(top)) top = entry(x, i, 0);
    Complex length = c_scale(frobenius_norm(job, x), c_phase(top));
    scale_by_complex(c_div(c_real(1), length), x);
    lengths[k] = scaled_of(length, 0);
  }
  for (Index k = 0; k < p->period; k++) {
    Scaled ratio = scaled_div(lengths[row_space(p, k)], lengths[column_space(p, k)]);
    set_entry(result.gains, k, j, scaled_in_units(scaled_mul(s->gains[k], ratio), -exponents[k]));
  }
}

// Makes the columns j and j + 1 conjugate, given column j, which belongs in `place`.
static void complete_pair(Matrix a, Index j, Index place) {
  copy_matrix(column(a, j), column(a, j + 1));
  conjugate_matrix(column(a, place == j ? j + 1 : j));
}

PeriodicEigenvectors periodic_eigenvectors(Job *job, PeriodicProduct *p) {
  Index n = p->order, *orders = NEW(job, Index, n);
  bool real = !is_complex(p->factors[0]);
  for (Index i = 0; i < n; i++) orders[i] = block_order(p, i);
  const int *exponents = scale_factors(job, p);
  make_product_complex(job, p);
  split_schur_blocks(job, p);
  Scaled *eigenvalues = NEW(job, Scaled, n);
  schur_form_eigenvalues(p, eigenvalues);

  PeriodicEigenvectors result = {NEW(job, Matrix, p->period),
                                 new_matrix(job, p->period, n, COMPLEX)};
  for (Index k = 0; k < p->period; k++) result.vectors[k] = new_matrix(job, n, n, COMPLEX);
  const double *norms = new_factor_norms(job, p);
  Substitution s = new_substitution(job, p);
  for (Index j = 0; j < n; j += orders[j]) {
    find_eigenvector(job, &s, j, eigenvalues, norms);
    store_eigenvector(job, &s, j, real && orders[j] == 1, exponents, result);
    for (Index k = 0; orders[j] == 2 && k <= p->period; k++)
      complete_pair(k < p->period ? result.vectors[k] : result.gains, j,
                    j + (eigenvalues[j].mantissa.im < 0));
    report_progress(job, (double)(j * j) / (double)(n * n));
  }
  return result;
}

static double solve_rows(Job *job, const Substitution *s) {
  double gap = 1;
  for (Index i = s->p->order - 1; i >= 0; i--) {
    gap = smaller(gap, solve_row(s, i, NULL));
    accept_row(job, s, i);
    checkpoint(job);
  }
  return gap;
}

double solve_cyclic_product(Job *job, const PeriodicProduct *p, Matrix b) {
  Mark start = mark(job);
  Substitution s = new_substitution(job, p);
  for (Index k = 0; k < p->period; k++) {
    s.gains[k] = scaled_of(c_real(1), 0);
    gemm(job, 1, ADJOINT, p->bases[row_space(p, k)], PLAIN, column(b, k), 0,
         column(s.remainders, k));
  }
  double gap = solve_rows(job, &s);
  for (Index k = 0; k < p->period; k++)
    gemm(job, 1, PLAIN, p->bases[k], PLAIN, column(s.x, k), 0, column(b, k));
  release(job, start);
  return gap;
}

double cyclic_distance(Job *job, const PeriodicProduct *p) {
  Mark start = mark(job);
  Substitution s = new_substitution(job, p);
  for (Index k = 0; k < p->period; k++) {
    double angle = (double)((k + 1) * (k + 1));
    s.gains[k] = scaled_of(complex_of(cos(angle), sin(angle)), -1);
    for (Index i = 0; i < p->order; i++) AT(s.remainders, i, k) = cos(angle + (double)(i * i));
  }
  double size = largest_entry(s.remainders);
  solve_rows(job, &s);
  double growth = frobenius_norm(job, s.x) / size;
  release(job, start);
  return isfinite(growth) ? 1 / growth : 0;
}
