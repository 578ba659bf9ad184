#include "hamiltonian/eigenvectors.h"

#include "dense/lu.h"
#include "dense/svd.h"
#include "hamiltonian/decomposition.h"
#include "hamiltonian/double_pencil.h"
#include "hamiltonian/symplectic_reflector.h"
#include "kernels/gemm.h"

// ωE − C with E = diag(A, B) and C = [0 C₁; C₂ 0], shuffled, so that it is block triangular.
typedef struct {
  Matrix e, c;
  double omega;
} Shifted;

static Matrix new_triangle(Job *job, ShhSide side, Index n) {
  if (is_present(side.t)) return new_product(job, PLAIN, side.t, PLAIN, side.a);
  return is_present(side.a) ? side.a : new_identity(job, n, REAL);
}

// The order, 2 or 4, of the diagonal block that ends before `end`.
static Index block_before(Shifted m, Index end) {
  return end >= 4 && AT(m.c, end - 1, end - 4) != 0 ? 4 : 2;
}

static Matrix new_diagonal_block(Job *job, Shifted m, Index first, Index size) {
  Matrix local = new_uninitialized(job, size, size, REAL);
  for (Index j = 0; j < size; j++)
    for (Index i = 0; i < size; i++)
      AT(local, i, j) = m.omega * AT(m.e, first + i, first + j) - AT(m.c, first + i, first + j);
  return local;
}

// A null vector of the diagonal block of ω. A 4×4 block holds a double eigenvalue, and has a second
// null vector unless that is defective.
static void start_vector(Job *job, Shifted m, Index first, bool is_second, Matrix x) {
  if (x.rows == 2) {
    double a = AT(m.e, first, first), b = AT(m.e, first + 1, first + 1);
    double c1 = AT(m.c, first, first + 1), c2 = AT(m.c, first + 1, first);
    AT(x, 0, 0) = copysign(sqrt(fabs(b)) * sqrt(fabs(c1)), a * c1);
    AT(x, 1, 0) = sqrt(fabs(a)) * sqrt(fabs(c2));
    return;
  }
  Svd local = svd(job, new_diagonal_block(job, m, first, 4), THIN_VECTORS);
  double roundoff = 64 * EPSILON * (m.omega * largest_entry(m.e) + largest_entry(m.c));
  copy_matrix(column(local.v, is_second && local.values[2] <= roundoff ? 2 : 3), x);
}

// x := block⁻¹x. A pivot below roundoff, which a repeated eigenvalue gives, is raised to it.
static void solve_block(Job *job, Shifted m, Index first, Matrix x) {
  Mark start = mark(job);
  Matrix local = new_diagonal_block(job, m, first, x.rows);
  double floor = larger(EPSILON * largest_entry(local), 0x1p-400);
  Lu lu = lu_factor(job, local);
  for (Index i = 0; i < x.rows; i++)
    if (fabs(AT(local, i, i)) < floor) AT(local, i, i) = floor;
  lu_solve(job, LEFT, PLAIN, lu, x);
  release(job, start);
}

// Completes the null vector x, of which the last block, of this size, is known.
static void substitute_back(Job *job, Shifted m, Index size, Matrix x) {
  for (Index first = x.rows - size; first > 0; first -= size) {
    Matrix known = row_range(x, first, size), rest = row_range(x, 0, first);
    gemm(job, -m.omega, PLAIN, block(m.e, 0, first, first, size), PLAIN, known, 1, rest);
    gemm(job, 1, PLAIN, block(m.c, 0, first, first, size), PLAIN, known, 1, rest);
    size = block_before(m, first);
    solve_block(job, m, first - size, row_range(x, first - size, size));
    double largest = largest_entry(row_range(x, first - size, size));
    if (largest > 0x1p200) scale_matrix(1 / largest, x);
  }
}

static void normalize_columns(Job *job, Matrix a) {
  for (Index j = 0; j < a.cols; j++) {
    scale_by_power_of_two(-exponent_of(largest_entry(column(a, j))), column(a, j));
    scale_matrix(1 / frobenius_norm(job, column(a, j)), column(a, j));
  }
}

// The places of the roots iω with ω > 0, by ascending ω. Returns how many there are.
static Index sort_imaginary(const Scaled *roots, Index n, Index *places) {
  Index count = 0;
  for (Index i = 0; i < n; i++) {
    if (roots[i].mantissa.re != 0 || roots[i].mantissa.im == 0) continue;
    Index j = count++;
    for (; j > 0 && scaled_sub(roots[places[j - 1]], roots[i]).mantissa.im > 0; j--)
      places[j] = places[j - 1];
    places[j] = i;
  }
  return count;
}

UrvEigenvectors urv_eigenvectors(Job *job, const Urv *urv, const Scaled *roots) {
  Index n = urv->c1.rows, *places = NEW(job, Index, n), count = sort_imaginary(roots, n, places);
  UrvEigenvectors result = {NEW(job, Scaled, count), new_matrix(job, 2 * n, count, COMPLEX)};
  if (count == 0) return result;

  Mark start = mark(job);
  Shifted m = {
      new_shuffled_diagonal(job, new_triangle(job, urv->left, n), new_triangle(job, urv->right, n)),
      new_shuffled_antidiagonal(job, urv->c1, 1, PLAIN, urv->c2), 0};
  Matrix v = new_matrix(job, 2 * n, count, REAL);
  for (Index j = 0; j < count; j++) {
    Index i = places[j];
    bool is_second = i > 0 && AT(urv->c2, i, i - 1) != 0;
    Index first = 2 * (i - is_second),
          size = is_second || (i + 1 < n && AT(urv->c2, i + 1, i) != 0) ? 4 : 2;
    result.roots[j] = roots[i];
    m.omega = scaled_value(roots[i]).im;
    start_vector(job, m, first, is_second, block(v, first, j, size, 1));
    substitute_back(job, m, size, block(v, 0, j, first + size, 1));
    if (j > 0 &&
        c_abs(scaled_value(scaled_sub(roots[i], result.roots[j - 1]))) <= 64 * EPSILON * m.omega)
      warn(job, "MULTIPLE_EIGENVALUE",
           "an imaginary eigenvalue is multiple, so its eigenvectors may be linearly dependent");
    checkpoint(job);
  }
  deinterleave(job, LEFT, v);
  gemm(job, 1, PLAIN, column_range(urv->right.x, 0, n), PLAIN, row_range(v, n, n), 0,
       real_part(result.vectors));
  gemm(job, -1, PLAIN, column_range(urv->left.x, 0, n), PLAIN, row_range(v, 0, n), 0,
       imaginary_part(result.vectors));
  normalize_columns(job, result.vectors);
  release(job, start);
  return result;
}

// The residual of `ImaginaryEigenvectors`, from forms and roots that are scaled alike.
static double eigenvector_residual(Job *job, Forms forms, Scaling scaling, UrvEigenvectors found) {
  Mark start = mark(job);
  Matrix k = new_copy(job, full_k(job, forms)), g = new_copy(job, forms.g);
  int k_exponent = exponent_of(largest_entry(k)), g_exponent = exponent_of(largest_entry(g));
  scale_by_power_of_two(-k_exponent, k);
  scale_by_power_of_two(-g_exponent, g);
  Matrix kv = new_product(job, PLAIN, k, PLAIN, found.vectors);
  Matrix gv = new_product(job, PLAIN, g, PLAIN, found.vectors);
  double k_norm = frobenius_norm(job, k), g_norm = frobenius_norm(job, g), worst = 0;
  for (Index j = 0; j < kv.cols; j++) {
    double omega =
        scaled_in_units(found.roots[j], scaling.k - scaling.g + g_exponent - k_exponent).im;
    double on_k = smaller(omega, 1), on_g = smaller(1 / omega, 1);
    scale_matrix(on_g, column(gv, j));
    add_scaled_complex(job, complex_of(0, -on_k), column(kv, j), column(gv, j));
    worst = larger(worst, frobenius_norm(job, column(gv, j)) / (on_k * k_norm + on_g * g_norm));
  }
  release(job, start);
  return worst;
}

ImaginaryEigenvectors find_imaginary_eigenvectors(Job *job, Forms forms, Scaling scaling) {
  Decomposition d = decompose(job, forms, scaling, true);
  UrvEigenvectors found = urv_eigenvectors(job, &d.urv, d.roots);
  Index count = found.vectors.cols;
  ImaginaryEigenvectors result = {NEW(job, double, count), found.vectors, 0};
  if (count == 0) return result;

  for (Index i = 0; !scaling.is_uniform && i < forms.g.rows; i++)
    scale_by_power_of_two(scaling.lines[i], row(found.vectors, i));
  normalize_columns(job, found.vectors);
  result.residual = eigenvector_residual(job, forms, scaling, found);
  for (Index j = 0; j < count; j++) {
    Scaled root = unscaled_eigenvalue(found.roots[j], forms, scaling);
    Complex lambda;
    round_eigenvalues(job, &root, 1, &lambda);
    result.frequencies[j] = c_abs(lambda);
  }
  return result;
}
