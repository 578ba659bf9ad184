#include "equations/nonsymmetric.h"

#include "dense/scaling.h"
#include "equations/lyapunov.h"
#include "equations/wording.h"
#include "kernels/doubled.h"
#include "kernels/gemm.h"

enum { MOST_NEWTON_STEPS = 60 };

// H, balanced. Its solution is X̃ with X = diag(rows) X̃ diag(cols), and so is its residual.
typedef struct {
  Matrix h;
  Index n, m;
  const double *rows, *cols;
} Balanced;

static Balanced balance(Job *job, NonsymmetricProblem p) {
  Index n = p.d.rows, m = p.a.rows;
  Matrix h = new_matrix(job, n + m, n + m, common_field(p.a, p.b) | common_field(p.c, p.d));
  add_scaled(job, 1, p.d, block(h, 0, 0, n, n));
  add_scaled(job, -1, p.c, block(h, 0, n, n, m));
  add_scaled(job, 1, p.b, block(h, n, 0, m, n));
  add_scaled(job, -1, p.a, block(h, n, n, m, m));
  StateScaling scaling = balance_state(job, h, no_matrix(), no_matrix(), no_matrix());
  scale_lines(scaling.left, h, scaling.right);
  return (Balanced){h, n, m, scaling.right + n, scaling.left};
}

Complex *nonsymmetric_spectrum(Job *job, NonsymmetricProblem problem) {
  return new_eigenvalues(job, balance(job, problem).h, no_matrix());
}

// H[I; X] with X times its top taken from its bottom: D − CX above the left side of the equation.
static Matrix new_image(Job *job, const Balanced *b, Matrix x) {
  Doubled image = new_doubled(job, b->n + b->m, b->n, field_of(x));
  copy_matrix(column_range(b->h, 0, b->n), image.high);
  add_doubled_product(job, 1, PLAIN, as_doubled(trailing(b->h, 0, b->n)), as_doubled(x), image);
  add_doubled_product(job, -1, PLAIN, as_doubled(x), doubled_block(image, 0, 0, b->n, b->n),
                      doubled_block(image, b->n, 0, b->m, b->n));
  return image.high;
}

// The N with (XC − A)N − N(D − CX) + left side = 0.
static void find_correction(Job *job, const Balanced *b, Matrix x, Matrix correction) {
  Mark start = mark(job);
  Matrix image = new_image(job, b, x), first = new_copy(job, trailing(b->h, b->n, b->n));
  gemm(job, -1, PLAIN, x, PLAIN, block(b->h, 0, b->n, b->n, b->m), 1, first);
  Matrix second = new_op(job, ADJOINT, row_range(image, 0, b->n));
  scale_matrix(-1, second);
  copy_matrix(trailing(image, b->n, 0), correction);
  if (largest_entry(correction) > 0) {
    SchurPencil left = new_schur_pencil(job, first, no_matrix());
    SchurPencil right = new_schur_pencil(job, second, no_matrix());
    solve_sylvester(job, CONTINUOUS, &left, &right, correction);
  }
  release(job, start);
}

// Takes Newton's steps while they shrink, and returns the relative size of the last.
static double refine(Job *job, const Balanced *b, Matrix x) {
  Matrix correction = new_copy(job, x), before = new_copy(job, x);
  double error = 1;
  for (int step = 0; step < MOST_NEWTON_STEPS && error > EPSILON; step++) {
    find_correction(job, b, x, correction);
    double size = scaled_norm(job, b->rows, correction, b->cols);
    size = size == 0 ? 0 : size / scaled_norm(job, b->rows, x, b->cols);
    if (!(size < error)) {
      if (size > 4 * error) copy_matrix(before, x);
      break;
    }
    error = size;
    copy_matrix(x, before);
    add_scaled(job, 1, correction, x);
    checkpoint(job);
  }
  return larger(error, EPSILON / 2);
}

static double relative_residual(Job *job, NonsymmetricProblem p, Matrix x, double left_side) {
  Matrix quadratic = new_product(job, PLAIN, new_product(job, PLAIN, x, PLAIN, p.c), PLAIN, x);
  double terms = frobenius_norm(job, quadratic) + frobenius_norm(job, p.b) +
                 frobenius_norm(job, new_product(job, PLAIN, x, PLAIN, p.d)) +
                 frobenius_norm(job, new_product(job, PLAIN, p.a, PLAIN, x));
  return terms == 0 ? 0 : left_side / terms;
}

NonsymmetricSolution solve_nonsymmetric(Job *job, NonsymmetricProblem problem,
                                        Selection selection) {
  Balanced b = balance(job, problem);
  Matrix basis = selected_subspace(job, new_copy(job, b.h), no_matrix(), selection);
  NonsymmetricSolution solution = {.x = graph_of_subspace(job, basis, no_matrix())};
  solution.error = refine(job, &b, solution.x);
  Matrix image = new_image(job, &b, solution.x);
  solution.eigenvalues = new_eigenvalues(job, row_range(image, 0, b.n), no_matrix());
  scale_lines(b.rows, solution.x, b.cols);
  solution.residual = relative_residual(job, problem, solution.x,
                                        scaled_norm(job, b.rows, trailing(image, b.n, 0), b.cols));
  if (!isfinite(solution.residual))
    fail(job, NO_CONVERGENCE, "the terms of the equation overflow; scale the matrices nearer to 1");
  if (!(solution.error < 1e-3) && !(solution.residual <= 1e-12))
    fail(job, NO_SOLUTION,
         "no X belongs to the selected eigenvalues: the nearest has the residual %.1e; select "
         "others",
         solution.residual);
  if (largest_entry(problem.b) > 0)
    solution.error = larger(solution.error, error_of_underflow(largest_entry(solution.x)));
  warn_of_lost_digits(job, solution.error);
  warn_of_residual(job, solution.residual);
  return solution;
}
