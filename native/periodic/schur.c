// The Schur forms of a product, a matrix and a pencil.
#include "periodic/schur.h"

#include "kernels/entrywise.h"

void periodic_schur(Job *job, PeriodicProduct *p, SchurGoal goal, Scaled *eigenvalues) {
  bool triangular = true;
  for (Index k = 0; k < p->period; k++) triangular &= has_lower_bandwidth(p->factors[k], 0);
  if (triangular) {
    schur_form_eigenvalues(p, eigenvalues);
    return;
  }
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.4);
  periodic_hessenberg(job, p);
  enter_stage(job, whole, 0.4, 1);
  periodic_qz(job, p, goal, eigenvalues);
  job->stage = whole;
}

static void short_product_schur(Job *job, Index period, Matrix *factors, Matrix *bases,
                                Complex *eigenvalues) {
  static const int signs[] = {1, -1};
  bool with_bases = is_present(bases[0]) || is_present(bases[period - 1]);
  PeriodicProduct p = {period, factors[0].rows, factors, signs, with_bases ? bases : NULL, 0};
  Mark start = mark(job);
  Scaled *scaled = NEW(job, Scaled, p.order);
  periodic_schur(job, &p, with_bases ? SCHUR_FORM : EIGENVALUES_ONLY, scaled);
  for (Index i = 0; i < p.order; i++) eigenvalues[i] = scaled_value(scaled[i]);
  release(job, start);
}

void schur(Job *job, Matrix a, Matrix q, Complex *eigenvalues) {
  short_product_schur(job, 1, &a, &q, eigenvalues);
}

void generalized_schur(Job *job, Matrix a, Matrix e, Matrix q, Matrix z, Complex *eigenvalues) {
  short_product_schur(job, 2, (Matrix[]){a, e}, (Matrix[]){z, q}, eigenvalues);
}
