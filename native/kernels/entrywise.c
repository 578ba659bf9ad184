#include "kernels/entrywise.h"

#include "kernels/kernels.h"

void copy_op(Job *job, Op op, Matrix a, Matrix b) {
  if (op == PLAIN) {
    copy_matrix(a, b);
    return;
  }
  job->host.kernels->transpose(&a, &b);
  if (!b.im) return;
  Matrix a_im = imaginary_part(a), b_im = imaginary_part(b);
  if (a.im)
    job->host.kernels->transpose(&a_im, &b_im);
  else
    set_zero(b_im);
  if (op == ADJOINT) conjugate_matrix(b);
}

Matrix new_op(Job *job, Op op, Matrix a) {
  Matrix b = new_uninitialized(job, rows_of(op, a), cols_of(op, a), field_of(a));
  copy_op(job, op, a, b);
  return b;
}

static void scale_plane(double alpha, Matrix a) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) AT(a, i, j) *= alpha;
}

void scale_matrix(double alpha, Matrix a) {
  scale_plane(alpha, a);
  if (a.im) scale_plane(alpha, imaginary_part(a));
}

void scale_by_complex(Complex alpha, Matrix a) {
  if (alpha.im == 0) {
    scale_matrix(alpha.re, a);
    return;
  }
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) set_entry(a, i, j, c_mul(alpha, entry(a, i, j)));
}

void scale_by_power_of_two(int exponent, Matrix a) {
  // Three steps span the range of double; a further one would change nothing.
  for (int steps = 0; steps < 3 && exponent != 0; steps++) {
    int step = (int)max_index(-1000, min_index(exponent, 1000));
    scale_matrix(ldexp(1, step), a);
    exponent -= step;
  }
}

void conjugate_matrix(Matrix a) {
  if (a.im) scale_plane(-1, imaginary_part(a));
}

static void add_plane(const Job *job, double alpha, Matrix a, Matrix b) {
  if (!a.re || !b.re || alpha == 0 || is_empty(a)) return;
  if (a.ld == a.rows && b.ld == a.rows) {
    job->host.kernels->axpy(a.rows * a.cols, alpha, a.re, b.re);
    return;
  }
  for (Index j = 0; j < a.cols; j++)
    job->host.kernels->axpy(a.rows, alpha, &AT(a, 0, j), &AT(b, 0, j));
}

void add_scaled(Job *job, double alpha, Matrix a, Matrix b) {
  add_plane(job, alpha, a, b);
  if (a.im) add_plane(job, alpha, imaginary_part(a), imaginary_part(b));
}

void add_scaled_complex(Job *job, Complex alpha, Matrix a, Matrix b) {
  add_scaled(job, alpha.re, a, b);
  add_plane(job, alpha.im, a, imaginary_part(b));
  add_plane(job, -alpha.im, imaginary_part(a), b);
}

void add_to_diagonal(Complex alpha, Matrix a) {
  for (Index i = 0; i < min_index(a.rows, a.cols); i++)
    set_entry(a, i, i, c_add(entry(a, i, i), alpha));
}

// A := (A + sign · Aᵀ)/2. Where the two entries agree, they keep their bits.
static void symmetrize_plane(Matrix a, double sign) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i <= j; i++) {
      double upper = AT(a, i, j), mean = upper + (0.5 * sign * AT(a, j, i) - 0.5 * upper);
      AT(a, j, i) = sign * mean;
      AT(a, i, j) = mean;
    }
}

void make_hermitian(Matrix a) {
  symmetrize_plane(a, 1);
  if (a.im) symmetrize_plane(imaginary_part(a), -1);
}

void make_skew_hermitian(Matrix a) {
  symmetrize_plane(a, -1);
  if (a.im) symmetrize_plane(imaginary_part(a), 1);
}

// Rows are read a cache line at a time.
static void mirror_plane(Matrix a, double sign) {
  for (Index first = 0; first < a.cols; first += 8) {
    Index end = min_index(first + 8, a.cols);
    for (Index j = first; j < end; j++)
      for (Index i = j + 1; i < end; i++) AT(a, i, j) = sign * AT(a, j, i);
    for (Index i = end; i < a.rows; i++) {
      UNROLLED for (Index j = 0; j < 8; j++) AT(a, i, first + j) = sign * AT(a, first + j, i);
    }
  }
}

void mirror_upper(Matrix a, double sign) {
  mirror_plane(a, sign);
  if (a.im) mirror_plane(imaginary_part(a), -sign);
}

void clear_below(Matrix a, Index bandwidth) {
  for (Index j = 0; j < a.cols && j + bandwidth + 1 < a.rows; j++)
    set_zero(trailing(column(a, j), j + bandwidth + 1, 0));
}

bool has_lower_bandwidth(Matrix a, Index bandwidth) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = j + bandwidth + 1; i < a.rows; i++)
      if (!c_is_zero(entry(a, i, j))) return false;
  return true;
}

static void swap_planes(Matrix a, Matrix b) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) {
      double kept = AT(a, i, j);
      AT(a, i, j) = AT(b, i, j);
      AT(b, i, j) = kept;
    }
}

void swap_matrices(Matrix a, Matrix b) {
  swap_planes(a, b);
  if (a.im) swap_planes(imaginary_part(a), imaginary_part(b));
}

static void reverse_ends(double *__restrict top, double *__restrict bottom, Index count) {
  for (Index i = 0; i < count; i++) {
    double kept = top[i];
    top[i] = bottom[-i];
    bottom[-i] = kept;
  }
}

static void reverse_plane_rows(Matrix a) {
  for (Index j = 0; j < a.cols && a.rows > 1; j++)
    reverse_ends(&AT(a, 0, j), &AT(a, a.rows - 1, j), a.rows / 2);
}

void reverse_rows(Matrix a) {
  reverse_plane_rows(a);
  if (a.im) reverse_plane_rows(imaginary_part(a));
}

void reverse_columns(Matrix a) {
  for (Index j = 0, k = a.cols - 1; j < k; j++, k--) swap_matrices(column(a, j), column(a, k));
}

static double dot_planes(const Job *job, Matrix a, Matrix b) {
  if (!a.re || !b.re || is_empty(a)) return 0;
  if (a.ld == a.rows && b.ld == a.rows) return job->host.kernels->dot(a.rows * a.cols, a.re, b.re);
  double sum = 0;
  for (Index j = 0; j < a.cols; j++)
    sum += job->host.kernels->dot(a.rows, &AT(a, 0, j), &AT(b, 0, j));
  return sum;
}

Complex inner_product(Job *job, Matrix a, Matrix b) {
  if (!a.im && !b.im) return c_real(dot_planes(job, a, b));
  Matrix a_im = imaginary_part(a), b_im = imaginary_part(b);
  return complex_of(dot_planes(job, a, b) + dot_planes(job, a_im, b_im),
                    dot_planes(job, a, b_im) - dot_planes(job, a_im, b));
}

double frobenius_norm(Job *job, Matrix a) {
  double square = dot_planes(job, a, a);
  if (a.im) square += dot_planes(job, imaginary_part(a), imaginary_part(a));
  if (is_safe_square(square)) return sqrt(square);

  double largest = largest_entry(a);
  if (largest == 0 || !isfinite(largest)) return largest;
  square = 0;
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) square += c_abs2(c_div(entry(a, i, j), c_real(largest)));
  return largest * sqrt(square);
}

double one_norm(Matrix a) {
  double norm = 0;
  for (Index j = 0; j < a.cols; j++) {
    double sum = 0;
    for (Index i = 0; i < a.rows; i++) sum += c_abs(entry(a, i, j));
    if (isnan(sum)) return sum;
    norm = larger(norm, sum);
  }
  return norm;
}

// Several running maxima let the compiler use vectors. The sums are there to catch a NaN.
static double largest_in_plane(Matrix a) {
  double largest[8] = {0}, sum[8] = {0};
  Index whole = a.rows / 8 * 8;
  for (Index j = 0; j < a.cols; j++) {
    const double *x = &AT(a, 0, j);
    for (Index i = 0; i < whole; i += 8)
      for (int k = 0; k < 8; k++) {
        largest[k] = larger(largest[k], fabs(x[i + k]));
        sum[k] += fabs(x[i + k]);
      }
    for (Index i = whole; i < a.rows; i++) {
      largest[0] = larger(largest[0], fabs(x[i]));
      sum[0] += fabs(x[i]);
    }
  }
  for (int k = 1; k < 8; k++) {
    largest[0] = larger(largest[0], largest[k]);
    sum[0] += sum[k];
  }
  return isnan(sum[0]) ? NAN : largest[0];
}

double largest_entry(Matrix a) {
  double largest = largest_in_plane(a);
  return a.im && !isnan(largest) ? larger(largest, largest_in_plane(imaginary_part(a))) : largest;
}
