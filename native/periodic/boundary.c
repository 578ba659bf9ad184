#include "periodic/boundary.h"

#include "kernels/gemm.h"
#include "periodic/regularity.h"
#include "periodic/spectrum.h"
#include "periodic/substitution.h"

static void equilibrate_rows(Step step) {
  for (Index i = 0; i < step.a.rows; i++) {
    int exponent =
        exponent_of(larger(largest_entry(row(step.a, i)), largest_entry(row(step.e, i))));
    scale_by_power_of_two(-exponent, row(step.a, i));
    scale_by_power_of_two(-exponent, row(step.e, i));
    scale_by_power_of_two(-exponent, row(step.f, i));
  }
}

// A step is the factors A and E⁻¹, with y = Ax_k + f = Ex_{k+1} in the space between them. Writes
// the space of each x_k.
static PeriodicProduct product_of_steps(Job *job, Step *steps, Index count, Field field,
                                        Index *spaces) {
  int *signs = NEW(job, int, 2 * count);
  PeriodicProduct p = {0, steps[0].a.rows, NEW(job, Matrix, 2 * count), signs, NULL, 0};
  for (Index k = 0; k < count; k++) {
    if (is_present(steps[k].e)) equilibrate_rows(steps[k]);
    spaces[k] = p.period;
    signs[p.period] = 1;
    p.factors[p.period++] = new_copy_as(job, steps[k].a, field);
    if (!is_present(steps[k].e)) continue;
    signs[p.period] = -1;
    p.factors[p.period++] = new_copy_as(job, steps[k].e, field);
  }
  start_bases(job, &p);
  return p;
}

// The largest residual of a step relative to its terms, and the largest ratio of the terms in x to
// any f, which bounds the condition number from below.
typedef struct {
  double residual, growth;
} Evidence;

static Evidence examine(Job *job, const Step *steps, Matrix x) {
  double residual = 0, terms = 0, forcing = DBL_MIN;
  Matrix defect = new_uninitialized(job, x.rows, 1, field_of(x));
  for (Index k = 0; k < x.cols; k++) {
    Step step = steps[k];
    Matrix now = column(x, k), next = column(x, (k + 1) % x.cols);
    copy_matrix(next, defect);
    if (is_present(step.e)) gemm(job, 1, PLAIN, step.e, PLAIN, next, 0, defect);
    gemm(job, -1, PLAIN, step.a, PLAIN, now, 1, defect);
    add_scaled(job, -1, step.f, defect);
    double size =
        frobenius_norm(job, step.a) * frobenius_norm(job, now) +
        (is_present(step.e) ? frobenius_norm(job, step.e) : 1) * frobenius_norm(job, next);
    if (!isfinite(size))
      fail(job, NO_SOLUTION,
           "the solution overflows at step %td; put the conditions on growing modes at the end", k);
    double force = frobenius_norm(job, step.f);
    residual = larger(residual, frobenius_norm(job, defect) / (size + force + DBL_MIN / EPSILON));
    terms = larger(terms, size);
    forcing = larger(forcing, force);
  }
  return (Evidence){residual, terms / forcing};
}

static NO_RETURN void refuse(Job *job, const char *cause) {
  fail(
      job, NO_SOLUTION,
      "the problem has no unique solution: to working precision %s; change the boundary conditions",
      cause);
}

Matrix solve_boundary_problem(Job *job, Step *steps, Index count, Field field, double *residual) {
  Index n = steps[0].a.rows, *spaces = NEW(job, Index, count);
  PeriodicProduct p = product_of_steps(job, steps, count, field, spaces);
  double margin = tested_periodic_schur(job, &p, SCHUR_FORM, NEW(job, Scaled, n));
  if (margin == 0) refuse(job, "its equations are linearly dependent");
  make_product_complex(job, &p);
  split_schur_blocks(job, &p);

  Matrix b = new_matrix(job, n, p.period, COMPLEX), x = new_matrix(job, n, count, field);
  for (Index k = 0; k < count; k++) add_scaled(job, -1, steps[k].f, column(b, spaces[k]));
  double gap = solve_cyclic_product(job, &p, b);
  if (gap <= 4 * (double)(n + p.period) * EPSILON)
    refuse(job, "the equations with f = 0 and g = 0 have a solution other than 0");
  for (Index k = 0; k < count; k++) copy_matrix(column(b, spaces[k]), column(x, k));

  Evidence evidence = examine(job, steps, x);
  *residual = evidence.residual;
  double condition = larger(evidence.growth, 1 / smaller(gap, margin));
  if (condition > 1e10)
    warn(job, "ILL_CONDITIONED",
         "the condition number is at least %.0e, so the solution may have few correct digits",
         condition);
  if (evidence.residual > 1e-10)
    warn(job, "LARGE_RESIDUAL", "the equations hold only to %.1e", evidence.residual);
  return x;
}
