#include "equations/schur_pencil.h"

#include "dense/small_spectrum.h"
#include "kernels/entrywise.h"
#include "periodic/schur.h"

static void triangularize(Job *job, const SchurPencil *p) {
  if (is_present(p->s))
    generalized_schur(job, p->t, p->s, p->q, p->z, p->eigenvalues);
  else
    schur(job, p->t, p->q, p->eigenvalues);
}

SchurPencil new_schur_pencil(Job *job, Matrix a, Matrix e) {
  Field field = common_field(a, e);
  SchurPencil p = {.t = new_copy_as(job, a, field),
                   .q = new_identity(job, a.rows, field),
                   .eigenvalues = NEW(job, Complex, a.rows)};
  p.s = is_present(e) ? new_copy_as(job, e, field) : e;
  p.z = is_present(e) ? new_identity(job, a.rows, field) : p.q;
  triangularize(job, &p);
  return p;
}

Complex *new_eigenvalues(Job *job, Matrix a, Matrix e) {
  SchurPencil p = {.eigenvalues = NEW(job, Complex, a.rows)};
  if (!is_present(e) && small_spectrum(job, a, p.eigenvalues)) return p.eigenvalues;
  Mark start = mark(job);
  p.t = new_copy_as(job, a, common_field(a, e));
  if (is_present(e)) p.s = new_copy_as(job, e, common_field(a, e));
  triangularize(job, &p);
  release(job, start);
  return p.eigenvalues;
}

SchurPencil new_triangular_pencil(Job *job, const SchurPencil *pencil) {
  SchurPencil p = {.t = new_copy_as(job, pencil->t, COMPLEX),
                   .q = new_copy_as(job, pencil->q, COMPLEX),
                   .eigenvalues = NEW(job, Complex, pencil->t.rows)};
  p.s = is_present(pencil->s) ? new_copy_as(job, pencil->s, COMPLEX) : no_matrix();
  p.z = is_present(pencil->s) ? new_copy_as(job, pencil->z, COMPLEX) : p.q;
  triangularize(job, &p); // only the 2×2 blocks are left to do
  return p;
}
