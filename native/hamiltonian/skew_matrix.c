#include "hamiltonian/skew_matrix.h"

#include "hamiltonian/decomposition.h"
#include "hamiltonian/symplectic_unit.h"
#include "kernels/gemm.h"

enum { MOST_POLAR_STEPS = 8 };

static void complete_symplectic(Matrix q) {
  Index n = q.cols / 2;
  copy_matrix(column_range(q, 0, n), column_range(q, n, n));
  multiply_by_j(LEFT, TRANSPOSED, column_range(q, n, n));
}

// A computed basis X is Lagrangian only to ε over the distance from the axis. Newton–Schulz steps
// take [X, JᵀX] to the nearest unitary matrix, and keep that form.
static void make_unitary_symplectic(Job *job, Matrix q) {
  Mark start = mark(job);
  Matrix x = column_range(q, 0, q.cols / 2);
  complete_symplectic(q);
  double distance = INFINITY;
  for (int step = 0; step < MOST_POLAR_STEPS && distance > 1e-9; step++) {
    Matrix defect = new_product(job, ADJOINT, q, PLAIN, x);
    add_to_diagonal(c_real(-1), defect);
    distance = frobenius_norm(job, defect);
    add_scaled(job, -0.5, new_product(job, PLAIN, q, PLAIN, defect), x);
    complete_symplectic(q);
    release(job, start);
  }
  if (!(distance <= 1e-9))
    fail(job, NO_CONVERGENCE,
         "S has eigenvalues too close to the real axis for a structured Schur form");
}

// The eigenvalues above the real axis are the stable ones of the Hamiltonian matrix iS.
static void complex_form(Job *job, Matrix s, SkewHamiltonianSchur form) {
  Index n = s.rows / 2;
  Matrix h = new_copy(job, s), x = column_range(form.q, 0, n), r = quadrant(form.t, 0, 0);
  scale_by_complex(complex_of(0, 1), h);
  Matrix basis = shh_stable_subspace(job, (ShhPencil){.h = h}).basis;
  if (basis.cols < n)
    fail(job, NO_SOLUTION,
         "S is complex and has %td real eigenvalues, which in general leave it no structured Schur "
         "form; skewHamiltonianEigenvalues gives its spectrum",
         2 * (n - basis.cols));
  copy_matrix(basis, x);
  make_unitary_symplectic(job, form.q);
  gemm(job, 1, ADJOINT, x, PLAIN, new_product(job, PLAIN, s, PLAIN, x), 0, r);
  Matrix w = new_identity(job, n, COMPLEX);
  schur(job, r, w, form.eigenvalues);
  multiply_in_place(job, RIGHT, PLAIN, w, x);
  complete_symplectic(form.q);
  gemm(job, 1, ADJOINT, x, PLAIN, new_product(job, PLAIN, s, PLAIN, column_range(form.q, n, n)), 0,
       quadrant(form.t, 0, 1));
  make_skew_hermitian(quadrant(form.t, 0, 1));
}

static void real_form(Job *job, Matrix s, SkewHamiltonianSchur form) {
  Matrix g = new_copy(job, s);
  multiply_by_j(LEFT, TRANSPOSED, g);
  make_skew_hermitian(g);
  SkewSchur skew = skew_pencil_schur(job, (ShhSide){.x = real_part(form.q)}, g);
  copy_matrix(skew.b, quadrant(form.t, 0, 0));
  copy_matrix(skew.f, quadrant(form.t, 0, 1));
  for (Index i = 0; i < s.rows / 2; i++) form.eigenvalues[i] = scaled_value(skew.eigenvalues[i]);
}

// Makes the quasi-triangular R of real data in a complex array triangular.
static void split_blocks(Job *job, SkewHamiltonianSchur form) {
  Index n = form.t.rows / 2;
  Matrix w = new_identity(job, n, COMPLEX), d = quadrant(form.t, 0, 1);
  schur(job, quadrant(form.t, 0, 0), w, form.eigenvalues);
  multiply_in_place(job, RIGHT, PLAIN, w, column_range(form.q, 0, n));
  complete_symplectic(form.q);
  multiply_in_place(job, LEFT, ADJOINT, w, d);
  multiply_in_place(job, RIGHT, PLAIN, w, d);
  make_skew_hermitian(d);
}

SkewHamiltonianSchur skew_hamiltonian_schur(Job *job, Matrix s) {
  Index order = s.rows, n = order / 2;
  SkewHamiltonianSchur form = {new_identity(job, order, field_of(s)),
                               new_matrix(job, order, order, field_of(s)), NEW(job, Complex, order),
                               0};
  Mark start = mark(job);
  int exponent = exponent_of(largest_entry(s));
  scale_by_power_of_two(-exponent, s);
  if (is_complex(s) && largest_entry(imaginary_part(s)) > 0) {
    complex_form(job, s, form);
  } else {
    real_form(job, real_part(s), form);
    if (is_complex(s)) split_blocks(job, form);
  }
  copy_op(job, ADJOINT, quadrant(form.t, 0, 0), quadrant(form.t, 1, 1));

  Matrix defect = new_product(job, PLAIN, s, PLAIN, form.q);
  gemm(job, -1, PLAIN, form.q, PLAIN, form.t, 1, defect);
  form.residual = frobenius_norm(job, defect) / larger(frobenius_norm(job, s), DBL_MIN);
  if (form.residual > 1e-8)
    warn(job, "LARGE_RESIDUAL", "the Schur form has a relative residual of %.1e", form.residual);
  unscale_result(job, exponent, form.t);
  for (Index i = 0; i < n; i++) {
    form.eigenvalues[i] = c_ldexp(form.eigenvalues[i], exponent);
    form.eigenvalues[n + i] = is_complex(s) ? c_conj(form.eigenvalues[i]) : form.eigenvalues[i];
  }
  release(job, start);
  return form;
}
