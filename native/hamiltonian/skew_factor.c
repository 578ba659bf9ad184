#include "hamiltonian/skew_factor.h"

#include "dense/hermitian_eigen.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"

// The largest entry of K that stands above the rounding errors of the eliminations so far, which
// are of the size ε·weights[i]·weights[j]. Returns false if there is none.
static bool find_pivot(Matrix k, const double *weights, Index *p, Index *q) {
  double largest = 0, noise = 4 * EPSILON * sqrt((double)k.rows);
  for (Index j = 0; j < k.cols; j++)
    for (Index i = 0; i < j; i++) {
      double size = fabs(AT(k, i, j));
      if (size <= largest || size <= noise * weights[i] * weights[j]) continue;
      largest = size;
      *p = i;
      *q = j;
    }
  return largest > 0;
}

// K = Σ (aᵢbᵢᵀ − bᵢaᵢᵀ) by elimination with complete pivoting (Bunch, 1982). The aᵢ and the bᵢ are
// the halves of the columns of Zᵀ.
static void factor_real(Job *job, Matrix k, Matrix z_adjoint) {
  Index n = k.rows / 2, p = 0, q = 0;
  double *weights = NEW(job, double, k.rows);
  for (Index i = 0; i < n && find_pivot(k, weights, &p, &q); i++) {
    Matrix a = column(z_adjoint, i), b = column(z_adjoint, n + i);
    double scale = 1 / sqrt(fabs(AT(k, p, q)));
    add_scaled(job, scale, column(k, q), a);
    add_scaled(job, -copysign(scale, AT(k, p, q)), column(k, p), b);
    for (Index j = 0; j < k.cols; j++) {
      add_scaled(job, -AT(b, j, 0), a, column(k, j));
      add_scaled(job, AT(a, j, 0), b, column(k, j));
      weights[j] = hypot(weights[j], hypot(AT(a, j, 0), AT(b, j, 0)));
    }
    const Index eliminated[2] = {p, q};
    for (int e = 0; e < 2; e++) {
      set_zero(row(k, eliminated[e]));
      set_zero(column(k, eliminated[e]));
    }
    checkpoint(job);
  }
}

// iK = Mᴴdiag(I, −I)M, and Z = [I I; −iI iI]M/√2.
static void factor_complex(Job *job, Matrix k, Matrix z_adjoint) {
  Index order = k.rows, n = order / 2, used[2] = {0, 0};
  scale_by_complex(complex_of(0, 1), k);
  HermitianEigen eigen = hermitian_eigen(job, k, true);
  double noise = 4 * EPSILON * frobenius_norm(job, k);
  for (Index j = 0; j < order; j++) {
    double value = eigen.values[j], size = sqrt(0.5 * fabs(value));
    if (fabs(value) <= noise) continue;
    Index i = used[value > 0]++;
    if (i >= n) continue;
    add_scaled(job, size, column(eigen.vectors, j), column(z_adjoint, i));
    add_scaled_complex(job, complex_of(0, copysign(size, value)), column(eigen.vectors, j),
                       column(z_adjoint, n + i));
  }
  if (max_index(used[0], used[1]) > n)
    fail(job, NO_SOLUTION,
         "S has no factor: iJS has %td positive and %td negative eigenvalues, and may have at most "
         "%td of either sign; the solvers take S itself",
         used[1], used[0], n);
}

// S = JZᴴJᵀZ means that K = JS is ZᴴJZ.
Matrix new_skew_hamiltonian_factor(Job *job, Matrix s) {
  Matrix z = new_uninitialized(job, s.rows, s.rows, field_of(s));
  Mark start = mark(job);
  Matrix k = new_copy(job, s), z_adjoint = new_matrix(job, s.rows, s.rows, field_of(s));
  int half_exponent = exponent_of(largest_entry(k)) / 2;
  scale_by_power_of_two(-2 * half_exponent, k);
  multiply_by_j(LEFT, PLAIN, k);
  make_skew_hermitian(k);
  (is_complex(s) ? factor_complex : factor_real)(job, k, z_adjoint);
  copy_op(job, ADJOINT, z_adjoint, z);
  scale_by_power_of_two(half_exponent, z);
  release(job, start);
  return z;
}

double factor_residual(Job *job, Matrix s, Matrix z) {
  Mark start = mark(job);
  Index n = z.rows / 2;
  Matrix defect = new_copy(job, s);
  multiply_by_j(LEFT, PLAIN, defect);
  gemm(job, -1, ADJOINT, row_range(z, 0, n), PLAIN, row_range(z, n, n), 1, defect);
  gemm(job, 1, ADJOINT, row_range(z, n, n), PLAIN, row_range(z, 0, n), 1, defect);
  double error = frobenius_norm(job, defect);
  release(job, start);
  return error > 0 ? error / frobenius_norm(job, s) : 0;
}
