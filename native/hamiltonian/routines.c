// The routines for the spectra and the subspaces of pencils.
#include "hamiltonian/arguments.h"
#include "hamiltonian/gyroscopic.h"
#include "hamiltonian/lq_pencil.h"
#include "hamiltonian/subspace.h"
#include "hamiltonian/symplectic_pencil.h"

typedef void EigenvalueSolver(Job *job, ShhPencil pencil, Complex *eigenvalues);

static Complex *solve_for_eigenvalues(Job *job, Call *call, EigenvalueSolver *solve,
                                      ShhPencil pencil) {
  pencil.balance = take_flag(call);
  Complex *eigenvalues = NEW(job, Complex, pencil.h.rows);
  solve(job, pencil, eigenvalues);
  return eigenvalues;
}

static void run_shh_eigenvalues(Job *job, Call *call) {
  ShhPencil pencil = take_pencil(job, call);
  put_complex_numbers(call, solve_for_eigenvalues(job, call, shh_eigenvalues, pencil),
                      pencil.h.rows);
}

static void run_skew_pencil_eigenvalues(Job *job, Call *call) {
  ShhPencil pencil = take_pencil(job, call);
  put_complex_numbers(call, solve_for_eigenvalues(job, call, skew_pencil_eigenvalues, pencil),
                      pencil.h.rows);
}

static ShhSubspace solve_for_subspaces(Job *job, Call *call, ShhPencil pencil) {
  pencil.balance = take_flag(call);
  SubspaceChoices choices;
  choices.by_svd = take_flag(call);
  choices.with_unstable = take_flag(call);
  return shh_subspaces(job, pencil, choices);
}

static void put_subspaces(Job *job, Call *call, ShhSubspace subspace) {
  warn_about_subspace(job, subspace);
  put_matrix(call, subspace.basis);
  put_matrix(call, subspace.companion);
  put_matrix(call, subspace.unstable);
  put_complex_numbers(call, subspace.eigenvalues, subspace.basis.rows);
  put_number(call, subspace.residual);
}

static void run_shh_stable_subspace(Job *job, Call *call) {
  put_subspaces(job, call, solve_for_subspaces(job, call, take_pencil(job, call)));
}

static void run_shh_imaginary_eigenvectors(Job *job, Call *call) {
  ShhPencil pencil = take_pencil(job, call);
  pencil.balance = take_flag(call);
  ImaginaryEigenvectors found = shh_imaginary_eigenvectors(job, pencil);
  put_numbers(call, found.frequencies, found.vectors.cols);
  put_matrix(call, found.vectors);
  put_number(call, found.residual);
}

// Removes the infinite eigenvalue that an even pencil of odd order has gained.
static void drop_padding(Complex *eigenvalues, Index order) {
  Index last = order;
  while (order % 2 != 0 && last > 0 && !isinf(eigenvalues[last].re)) last--;
  for (Index i = last; i < order; i++) eigenvalues[i] = eigenvalues[i + 1];
}

static void run_even_eigenvalues(Job *job, Call *call) {
  Matrix n = take_square_matrix(call), m = take_matrix(call, n.rows, n.rows);
  Complex *eigenvalues =
      solve_for_eigenvalues(job, call, shh_eigenvalues, new_even_pencil(job, n, m));
  drop_padding(eigenvalues, n.rows);
  put_complex_numbers(call, eigenvalues, n.rows);
}

// The added variable is zero on every finite deflating subspace.
static void run_even_stable_subspace(Job *job, Call *call) {
  Matrix n = take_square_matrix(call), m = take_matrix(call, n.rows, n.rows);
  ShhSubspace subspace = solve_for_subspaces(job, call, new_even_pencil(job, n, m));
  drop_padding(subspace.eigenvalues, n.rows);
  subspace.basis.rows = n.rows;
  if (is_present(subspace.unstable)) subspace.unstable.rows = n.rows;
  put_subspaces(job, call, subspace);
}

static void run_gyroscopic_eigenvalues(Job *job, Call *call) {
  Matrix m = take_square_matrix(call), g = take_matrix(call, m.rows, m.rows);
  Matrix k = take_matrix(call, m.rows, m.rows);
  GyroscopicSpectrum spectrum = gyroscopic_spectrum(job, m, g, k, take_flag(call));
  put_complex_numbers(call, spectrum.eigenvalues, 2 * m.rows);
  put_number(call, spectrum.stability);
  put_number(call, spectrum.growth_rate);
}

static void run_symplectic_eigenvalues(Job *job, Call *call) {
  Matrix a = take_real_matrix(call, ANY, ANY), g = take_real_matrix(call, a.rows, a.rows);
  Matrix q = take_real_matrix(call, a.cols, a.rows);
  if (a.rows != a.cols) fail(job, INVALID_INPUT, "A must be square");
  Complex *eigenvalues = NEW(job, Complex, 2 * a.rows);
  symplectic_eigenvalues(job, a, g, q, take_flag(call), eigenvalues);
  put_complex_numbers(call, eigenvalues, 2 * a.rows);
}

const Routine hamiltonian_routines[] = {
    {"shhEigenvalues", run_shh_eigenvalues},
    {"shhStableSubspace", run_shh_stable_subspace},
    {"shhImaginaryEigenvectors", run_shh_imaginary_eigenvectors},
    {"skewPencilEigenvalues", run_skew_pencil_eigenvalues},
    {"evenPencilEigenvalues", run_even_eigenvalues},
    {"evenPencilStableSubspace", run_even_stable_subspace},
    {"gyroscopicEigenvalues", run_gyroscopic_eigenvalues},
    {"symplecticEigenvalues", run_symplectic_eigenvalues},
    {NULL, NULL},
};
