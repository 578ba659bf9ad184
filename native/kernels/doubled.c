#include "kernels/doubled.h"

#include "kernels/gemm.h"
#include "kernels/kernels.h"

// The columns of B that stay in the second-level cache while strips of A pass.
enum { PANEL = 64 };

// The rows of a Hermitian product that are computed together, from the diagonal on.
enum { BAND = 32 };

Doubled new_doubled(Job *job, Index rows, Index cols, Field field) {
  Matrix both = new_matrix(job, rows, 2 * cols, field);
  return (Doubled){column_range(both, 0, cols), column_range(both, cols, cols)};
}

// a + b = sum + *error, exactly (Knuth, 1969).
static inline double two_sum(double a, double b, double *error) {
  double sum = a + b, taken = sum - a;
  *error = (a - (sum - taken)) + (b - taken);
  return sum;
}

static void add_plane(double sign, Matrix a, Matrix high, Matrix low) {
  for (Index j = 0; is_present(a) && j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) {
      double error, sum = two_sum(AT(high, i, j), sign * AT(a, i, j), &error);
      AT(high, i, j) = two_sum(sum, AT(low, i, j) + error, &AT(low, i, j));
    }
}

static void add_part(double sign, Matrix a, Doubled c) {
  add_plane(sign, a, c.high, c.low);
  add_plane(sign, imaginary_part(a), imaginary_part(c.high), imaginary_part(c.low));
}

void add_doubled(double sign, Doubled a, Doubled c) {
  add_part(sign, a.high, c);
  add_part(sign, a.low, c);
}

static void multiply_planes(Job *job, double sign, Matrix a, Matrix b, Matrix high, Matrix low) {
  if (!is_present(a) || !is_present(b)) return;
  for (Index j = 0; j < b.cols; j += PANEL) {
    Tile tile = {.rows = a.rows,
                 .cols = min_index(PANEL, b.cols - j),
                 .depth = a.cols,
                 .alpha = sign,
                 .a = a.re,
                 .a_step = a.ld,
                 .b = &AT(b, 0, j),
                 .b_step = 1,
                 .b_ld = b.ld,
                 .c = &AT(high, 0, j),
                 .c_ld = high.ld};
    job->host.kernels->multiply_doubled(&tile, &AT(low, 0, j));
    if (b.cols > PANEL) checkpoint(job);
  }
}

void add_doubled_product(Job *job, double sign, Op op, Doubled a, Doubled b, Doubled c) {
  if (is_empty(c.high) || b.high.rows == 0) return;
  Mark start = mark(job);
  if (op != PLAIN) a = new_doubled_op(job, op, a);
  if (is_present(a.low)) gemm(job, sign, PLAIN, a.low, PLAIN, b.high, 1, c.low);
  if (is_present(b.low)) gemm(job, sign, PLAIN, a.high, PLAIN, b.low, 1, c.low);
  multiply_planes(job, sign, a.high, b.high, c.high, c.low);
  if (is_complex(c.high)) {
    Matrix a_im = imaginary_part(a.high), b_im = imaginary_part(b.high);
    Matrix high_im = imaginary_part(c.high), low_im = imaginary_part(c.low);
    multiply_planes(job, -sign, a_im, b_im, c.high, c.low);
    multiply_planes(job, sign, a_im, b.high, high_im, low_im);
    multiply_planes(job, sign, a.high, b_im, high_im, low_im);
  }
  release(job, start);
}

Doubled new_doubled_op(Job *job, Op op, Doubled a) {
  return (Doubled){new_op(job, op, a.high), is_present(a.low) ? new_op(job, op, a.low) : a.low};
}

Doubled new_doubled_product(Job *job, Op op, Doubled a, Doubled b) {
  Doubled c = new_doubled(job, rows_of(op, a.high), b.high.cols, common_field(a.high, b.high));
  add_doubled_product(job, 1, op, a, b, c);
  return c;
}

void add_doubled_hermitian(Job *job, double sign, Doubled a, Doubled b, Doubled c) {
  Index n = c.high.rows, depth = b.high.rows;
  for (Index i = 0; i < n; i += BAND) {
    Index rows = min_index(BAND, n - i), rest = n - i - rows;
    add_doubled_product(job, sign, ADJOINT, doubled_block(a, 0, i, depth, rows),
                        doubled_block(b, 0, i, depth, n - i), doubled_block(c, i, i, rows, n - i));
    Doubled beside = doubled_block(c, i, i + rows, rows, rest);
    Doubled below = doubled_block(c, i + rows, i, rest, rows);
    copy_op(job, ADJOINT, beside.high, below.high);
    copy_op(job, ADJOINT, beside.low, below.low);
  }
}
