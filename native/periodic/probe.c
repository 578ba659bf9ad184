#include "periodic/probe.h"

#include "kernels/gemm.h"
#include "periodic/spectrum.h"

// y := Q_r T Q_cᴴ x for factor k. The scratch has two columns.
static void apply_factor(Job *job, const PeriodicProduct *p, Index k, Matrix x, Matrix scratch,
                         Matrix y) {
  if (!p->bases) {
    gemm(job, 1, PLAIN, p->factors[k], PLAIN, x, 0, y);
    return;
  }
  gemm(job, 1, ADJOINT, p->bases[column_space(p, k)], PLAIN, x, 0, column(scratch, 0));
  gemm(job, 1, PLAIN, p->factors[k], PLAIN, column(scratch, 0), 0, column(scratch, 1));
  gemm(job, 1, PLAIN, p->bases[row_space(p, k)], PLAIN, column(scratch, 1), 0, y);
}

// The unit vector has entries of like size and irregular sign, so ‖ΔA x‖ ≈ ‖ΔA‖_F / √n.
static Matrix new_irregular_vector(Job *job, Index n) {
  Matrix x = new_matrix(job, n, 1, REAL);
  for (Index i = 0; i < n; i++) AT(x, i, 0) = cos((double)(i * i) + 0.5);
  scale_matrix(1 / frobenius_norm(job, x), x);
  return x;
}

Probe new_probe(Job *job, const PeriodicProduct *p) {
  Field field = field_of(p->factors[0]);
  Probe probe = {new_irregular_vector(job, p->order), new_matrix(job, p->order, p->period, field),
                 new_factor_norms(job, p)};
  Matrix scratch = new_uninitialized(job, p->order, 2, field);
  for (Index k = 0; k < p->period; k++)
    apply_factor(job, p, k, probe.vector, scratch, column(probe.images, k));
  return probe;
}

double probed_residual(Job *job, Probe probe, const PeriodicProduct *p) {
  Matrix scratch = new_uninitialized(job, p->order, 3, field_of(p->factors[0]));
  Matrix image = column(scratch, 2);
  double worst = 0;
  for (Index k = 0; k < p->period; k++) {
    apply_factor(job, p, k, probe.vector, scratch, image);
    add_scaled(job, -1, column(probe.images, k), image);
    double error = frobenius_norm(job, image) / probe.norms[k];
    if (!isfinite(error))
      fail(job, NO_CONVERGENCE, "factors[%td] has overflowed; scale it nearer to 1", k);
    worst = larger(worst, error);
  }
  return sqrt((double)p->order) * worst;
}

double probed_unitarity(Job *job, Matrix q) {
  Mark start = mark(job);
  Matrix x = new_irregular_vector(job, q.cols);
  Matrix back = new_product(job, ADJOINT, q, PLAIN, new_product(job, PLAIN, q, PLAIN, x));
  add_scaled(job, -1, x, back);
  double error = sqrt((double)q.cols) * frobenius_norm(job, back);
  release(job, start);
  return isfinite(error) ? error : DBL_MAX;
}
