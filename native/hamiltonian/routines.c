// The routines for pencils.
#include "base/call.h"
#include "hamiltonian/shh.h"

static ShhPencil take_pencil(Job *job, Call *call) {
  Matrix s = take_square_matrix(call), h = take_real_matrix(call, s.rows, s.rows);
  if (s.rows % 2 != 0 || is_complex(s))
    fail(job, INVALID_INPUT, "S must be real and of even order");
  return (ShhPencil){s, h, take_flag(call)};
}

static void run_shh_eigenvalues(Job *job, Call *call) {
  ShhPencil pencil = take_pencil(job, call);
  Complex *eigenvalues = NEW(job, Complex, pencil.s.rows);
  shh_eigenvalues(job, pencil, eigenvalues);
  put_complex_numbers(call, eigenvalues, pencil.s.rows);
}

static void run_shh_stable_subspace(Job *job, Call *call) {
  ShhSubspace subspace = shh_stable_subspace(job, take_pencil(job, call));
  put_matrix(call, subspace.basis);
  put_complex_numbers(call, subspace.eigenvalues, subspace.basis.rows);
  put_number(call, subspace.residual);
}

const Routine hamiltonian_routines[] = {
    {"shhEigenvalues", run_shh_eigenvalues},
    {"shhStableSubspace", run_shh_stable_subspace},
    {NULL, NULL},
};
