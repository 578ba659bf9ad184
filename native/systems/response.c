#include "systems/response.h"

#include "dense/joined.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"
#include "periodic/schur.h"

static const int pencil_signs[] = {1, -1};

StateSpace new_hessenberg_system(Job *job, StateSpace system) {
  StateSpace s = new_state_space_copy(job, system);
  Mark start = mark(job);
  Index p = s.c.rows;
  // C and Bᵀ ride along in place of the bases of the two spaces, which are one if there is no E.
  Matrix borders = new_stacked(job, s.c, new_op(job, TRANSPOSED, s.b));
  Matrix c = row_range(borders, 0, p), b_transposed = row_range(borders, p, s.b.cols);
  Matrix factors[] = {s.a, s.e}, bases[] = {is_present(s.e) ? c : borders, b_transposed};
  PeriodicProduct pencil = {is_present(s.e) ? 2 : 1, s.a.rows, factors, pencil_signs, bases, 0};
  periodic_hessenberg(job, &pencil);
  copy_matrix(c, s.c);
  copy_op(job, TRANSPOSED, b_transposed, s.b);
  release(job, start);
  return s;
}

Complex *new_poles(Job *job, StateSpace hessenberg) {
  Index n = hessenberg.a.rows;
  Complex *poles = NEW(job, Complex, n);
  Mark start = mark(job);
  StateSpace s = new_state_space_copy(job, hessenberg);
  Scaled *eigenvalues = NEW(job, Scaled, n);
  // Each unreduced block by itself, so that none is measured against the norm of another.
  for (Index first = 0, end = 1; first < n; end++) {
    if (end < n && AT(s.a, end, end - 1) != 0) continue;
    Index order = end - first;
    Matrix factors[] = {block(s.a, first, first, order, order),
                        is_present(s.e) ? block(s.e, first, first, order, order) : s.e};
    PeriodicProduct pencil = {is_present(s.e) ? 2 : 1, order, factors, pencil_signs, NULL, 0};
    periodic_qz(job, &pencil, EIGENVALUES_ONLY, eigenvalues + first);
    first = end;
  }
  for (Index i = 0; i < n; i++) poles[i] = scaled_value(eigenvalues[i]);
  release(job, start);
  return poles;
}

// Column j of sE − A, down to its subdiagonal.
static void write_column(const StateSpace *system, Complex s, Index j, Matrix u) {
  Index rows = min_index(j + 2, u.rows);
  const double *a = &AT(system->a, 0, j);
  double *re = &AT(u, 0, j), *im = &AT(imaginary_part(u), 0, j);
  if (is_present(system->e)) {
    const double *e = &AT(system->e, 0, j);
    for (Index i = 0; i < rows; i++) re[i] = s.re * e[i] - a[i];
    for (Index i = 0; i < rows; i++) im[i] = s.im * e[i];
  } else {
    for (Index i = 0; i < rows; i++) re[i] = -a[i];
    for (Index i = 0; i < rows; i++) im[i] = 0;
    re[j] += s.re;
    im[j] = s.im;
  }
}

// Clears the subdiagonal from the bottom up by column operations with pivoting, which C shares.
static void eliminate_subdiagonal(Job *job, const StateSpace *system, Complex s, Matrix u,
                                  Matrix c) {
  write_column(system, s, u.cols - 1, u);
  for (Index j = u.cols - 1; j > 0; j--) {
    write_column(system, s, j - 1, u);
    if (AT(system->a, j, j - 1) == 0) continue;
    if (c_abs1(entry(u, j, j - 1)) > c_abs1(entry(u, j, j))) {
      swap_matrices(block(u, 0, j - 1, j + 1, 1), block(u, 0, j, j + 1, 1));
      swap_matrices(column(c, j - 1), column(c, j));
    }
    Complex multiplier = c_neg(c_div(entry(u, j, j - 1), entry(u, j, j)));
    add_scaled_complex(job, multiplier, block(u, 0, j, j, 1), block(u, 0, j - 1, j, 1));
    add_scaled_complex(job, multiplier, column(c, j), column(c, j - 1));
  }
}

bool evaluate_response(Job *job, StateSpace system, Complex s, Matrix g) {
  Index n = system.a.rows;
  copy_matrix(system.d, g);
  if (n == 0 || is_empty(g) || isinf(s.im)) return true;
  Mark start = mark(job);
  Matrix u = new_uninitialized(job, n, n, COMPLEX), b = system.b;
  Matrix c = new_copy_as(job, system.c, COMPLEX);
  eliminate_subdiagonal(job, &system, s, u, c);
  if (b.cols <= c.rows) {
    b = new_copy_as(job, b, COMPLEX);
    solve_triangular(job, LEFT, UPPER, PLAIN, u, b);
  } else {
    solve_triangular(job, RIGHT, UPPER, PLAIN, u, c);
  }
  gemm(job, 1, PLAIN, c, PLAIN, b, 1, g);
  release(job, start);
  checkpoint(job);
  return isfinite(largest_entry(g));
}

double size_of_terms(Job *job, StateSpace s, double modulus) {
  double pencil =
      frobenius_norm(job, s.a) + modulus * (is_present(s.e) ? frobenius_norm(job, s.e) : 1);
  double dynamic = pencil > 0 ? frobenius_norm(job, s.b) / pencil * frobenius_norm(job, s.c) : 0;
  return frobenius_norm(job, s.d) + dynamic;
}
