// Householder reduction to a real bidiagonal matrix, then implicit QR (Golub and Kahan, 1965).
#include "dense/svd.h"

#include "dense/bidiagonal.h"
#include "dense/qr.h"
#include "kernels/reflector.h"

// A = Q [B; 0] diag(1, Z)ᴴ, where B has the diagonal d and the entries e above it.
typedef struct {
  Qr q, z;
  Complex *d, *e;
} Reduction;

static Reduction bidiagonalize(Job *job, Matrix a) {
  Index n = a.cols;
  Matrix rows = new_uninitialized(job, n - 1, n - 1, field_of(a));
  Reduction r = {{a, NEW(job, double, n), n, NULL},
                 {rows, NEW(job, double, n), n - 1, NULL},
                 NEW(job, Complex, n),
                 NEW(job, Complex, n)};
  for (Index j = 0; j < n; j++) {
    Matrix x = trailing(column(a, j), j, 0);
    r.q.tau[j] = make_reflector(job, x, r.d + j);
    if (j + 1 == n) break;
    apply_reflector(job, LEFT, x, r.q.tau[j], trailing(a, j, j + 1));

    Matrix y = trailing(column(rows, j), j, 0);
    for (Index i = 0; i < y.rows; i++) set_entry(y, i, 0, c_conj(entry(a, j, j + 1 + i)));
    r.z.tau[j] = make_reflector(job, y, r.e + j);
    r.e[j] = c_conj(r.e[j]);
    apply_reflector(job, RIGHT, y, r.z.tau[j], trailing(a, j + 1, j + 1));
    if (n > 32) checkpoint(job);
  }
  return r;
}

// Takes the vectors of the real bidiagonal matrix to those of A.
static void transform_back(Job *job, Reduction r, Svd result) {
  Index n = result.v.rows;
  Complex *left = NEW(job, Complex, n), *right = NEW(job, Complex, n);
  bidiagonal_phases(r.d, r.e, n, left, right);
  for (Index i = 0; i < n; i++) {
    scale_by_complex(left[i], row(result.u, i));
    scale_by_complex(right[i], row(result.v, i));
  }
  qr_apply(job, LEFT, PLAIN, r.q, result.u);
  qr_apply(job, LEFT, PLAIN, r.z, trailing(result.v, 1, 0));
}

// Destroys A, which has no more columns than rows. U and V start as leading columns of I.
static void decompose(Job *job, Matrix a, Svd result) {
  Index n = a.cols;
  bool with_vectors = is_present(result.u);
  Svd square = result;
  if (with_vectors) square.u = block(result.u, 0, 0, n, n);
  if (n > 16 && a.rows > 2 * n) {
    Qr qr = qr_factor(job, a);
    Matrix triangle = new_copy(job, row_range(a, 0, n));
    clear_below(triangle, 0);
    decompose(job, triangle, square);
    if (with_vectors) qr_apply(job, LEFT, PLAIN, qr, result.u);
    return;
  }

  Reduction r = bidiagonalize(job, a);
  double *e = NEW(job, double, n);
  for (Index i = 0; i < n; i++) {
    result.values[i] = c_abs(r.d[i]);
    e[i] = c_abs(r.e[i]);
  }
  bidiagonal_svd(job, result.values, e, n, real_part(square.u), real_part(square.v));
  if (with_vectors) transform_back(job, r, result);
}

Svd svd(Job *job, Matrix a, SvdVectors vectors) {
  Index m = max_index(a.rows, a.cols), n = min_index(a.rows, a.cols);
  Svd result = {NEW(job, double, n), no_matrix(), no_matrix()};
  if (vectors != VALUES_ONLY) {
    result.u = new_uninitialized(job, m, vectors == FULL_VECTORS ? m : n, field_of(a));
    set_identity(result.u);
    result.v = new_identity(job, n, field_of(a));
  }
  if (n > 0) {
    Mark start = mark(job);
    double largest = largest_entry(a);
    if (!isfinite(largest)) fail(job, NO_CONVERGENCE, "a matrix has overflowed before its SVD");
    Matrix tall = a.rows < a.cols ? new_op(job, ADJOINT, a) : new_copy(job, a);
    scale_by_power_of_two(-exponent_of(largest), tall);
    decompose(job, tall, result);
    scale_by_power_of_two(exponent_of(largest), matrix_over(result.values, n, 1, REAL));
    release(job, start);
  }
  return a.rows < a.cols ? (Svd){result.values, result.v, result.u} : result;
}

double spectral_norm(Job *job, Matrix a) {
  if (a.rows <= 1 || a.cols <= 1) return frobenius_norm(job, a);
  Mark start = mark(job);
  double norm = svd(job, a, VALUES_ONLY).values[0];
  release(job, start);
  return norm;
}
