// The routines that take one structured matrix, or build a pencil.
#include "hamiltonian/arguments.h"
#include "hamiltonian/forms.h"
#include "hamiltonian/lq_pencil.h"
#include "hamiltonian/skew_factor.h"
#include "hamiltonian/skew_matrix.h"
#include "hamiltonian/symplectic_forms.h"
#include "hamiltonian/t_hamiltonian.h"
#include "kernels/entrywise.h"

static Matrix take_t_hamiltonian(Job *job, Call *call) {
  return new_copy_as(job, with_even_rows(job, take_square_matrix(call)), COMPLEX);
}

static void run_t_hamiltonian_eigenvalues(Job *job, Call *call) {
  Matrix h = take_t_hamiltonian(job, call);
  Complex *eigenvalues = NEW(job, Complex, h.rows);
  t_hamiltonian_eigenvalues(job, h, eigenvalues);
  put_complex_numbers(call, eigenvalues, h.rows);
}

static void run_t_hamiltonian_schur(Job *job, Call *call) {
  Matrix h = take_t_hamiltonian(job, call);
  TSchurMethod method = take_flag(call) ? BY_SIGN_FUNCTION : BY_REORDERING;
  bool with_vectors = take_flag(call);
  require_room(job, 16.0 * (double)h.rows * (double)h.rows);
  THamiltonianSchur schur = t_hamiltonian_schur(job, h, method);
  put_matrix(call, schur.q);
  put_matrix(call, schur.t);
  put_number(call, schur.residual);
  put_number(call, (double)schur.passes);
  if (with_vectors) put_matrix(call, new_t_hamiltonian_eigenvectors(job, schur));
}

static void run_t_symplectic_urv(Job *job, Call *call) {
  Matrix a = new_copy(job, with_even_rows(job, take_square_matrix(call)));
  Matrix u = new_identity(job, a.rows, field_of(a)), v = new_copy(job, u);
  int exponent = exponent_of(largest_entry(a));
  scale_by_power_of_two(-exponent, a);
  (take_flag(call) ? reduced_t_symplectic_urv : t_symplectic_urv)(job, a, u, v);
  unscale_result(job, exponent, a);
  put_matrix(call, u);
  put_matrix(call, a);
  put_matrix(call, v);
}

static void run_t_symplectic_qr(Job *job, Call *call) {
  Matrix a = with_even_rows(job, take_matrix(call, ANY, ANY));
  Matrix q = new_identity(job, a.rows, field_of(a));
  int exponent = exponent_of(largest_entry(a));
  scale_by_power_of_two(-exponent, a);
  t_symplectic_qr(job, a, q);
  unscale_result(job, exponent, a);
  put_matrix(call, q);
  put_matrix(call, a);
}

static void run_skew_hamiltonian_factor(Job *job, Call *call) {
  Matrix s = with_even_rows(job, take_square_matrix(call));
  Matrix z = new_skew_hamiltonian_factor(job, s);
  put_matrix(call, z);
  put_number(call, factor_residual(job, s, z));
}

static void run_skew_hamiltonian_schur(Job *job, Call *call) {
  SkewHamiltonianSchur form =
      skew_hamiltonian_schur(job, with_even_rows(job, take_square_matrix(call)));
  put_matrix(call, form.q);
  put_matrix(call, form.t);
  put_number(call, form.residual);
  put_complex_numbers(call, form.eigenvalues, form.t.rows);
}

static void run_lq_pencil(Job *job, Call *call) {
  LqData data = {.a = take_square_matrix(call)};
  Index n = data.a.rows;
  data.b = take_matrix(call, n, ANY);
  data.q = take_matrix(call, n, n);
  data.r = take_matrix(call, data.b.cols, data.b.cols);
  data.s = take_optional_matrix(call, n, data.b.cols);
  data.e = take_optional_matrix(call, n, n);
  ShhPencil pencil = new_lq_pencil(job, data);
  put_matrix(call, pencil.s);
  put_matrix(call, pencil.h);
}

const Routine hamiltonian_matrix_routines[] = {
    {"tHamiltonianEigenvalues", run_t_hamiltonian_eigenvalues},
    {"tHamiltonianSchur", run_t_hamiltonian_schur},
    {"tSymplecticUrv", run_t_symplectic_urv},
    {"tSymplecticQr", run_t_symplectic_qr},
    {"skewHamiltonianFactor", run_skew_hamiltonian_factor},
    {"skewHamiltonianSchur", run_skew_hamiltonian_schur},
    {"lqPencil", run_lq_pencil},
    {NULL, NULL},
};
