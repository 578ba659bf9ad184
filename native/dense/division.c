#include "dense/division.h"

#include "dense/lu.h"
#include "kernels/kernels.h"

bool divide_by_top(Job *job, Matrix stack) {
  Index n = stack.cols;
  if (!is_complex(stack) && n <= MOST_ELIMINATED) return job->host.kernels->eliminate(&stack);
  Mark start = mark(job);
  Lu lu = lu_factor(job, row_range(stack, 0, n));
  if (!lu.singular) lu_solve(job, RIGHT, PLAIN, lu, trailing(stack, n, 0));
  release(job, start);
  return !lu.singular;
}

// XW⁻¹, where an absent X is I.
static Matrix divide(Job *job, Matrix x, Index rows, Matrix w) {
  Index n = w.rows;
  Matrix stack = new_uninitialized(job, n + rows, n, common_field(x, w));
  Matrix quotient = row_range(stack, n, rows);
  copy_matrix(w, row_range(stack, 0, n));
  if (is_present(x))
    copy_matrix(x, quotient);
  else
    set_identity(quotient);
  return divide_by_top(job, stack) ? quotient : no_matrix();
}

Matrix new_quotient(Job *job, Matrix x, Matrix w) { return divide(job, x, x.rows, w); }
Matrix new_inverse(Job *job, Matrix w) { return divide(job, no_matrix(), w.rows, w); }

double reciprocal_condition(Job *job, Matrix a) {
  Mark start = mark(job);
  double estimate = lu_reciprocal_condition(job, lu_factor(job, new_copy(job, a)), one_norm(a));
  release(job, start);
  return estimate;
}
