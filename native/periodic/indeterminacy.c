#include "periodic/indeterminacy.h"

#include "dense/division.h"
#include "dense/svd.h"
#include "kernels/entrywise.h"
#include "kernels/gemm.h"

// The first `count` columns of the unitary `basis` span the directions that are free so far.
typedef struct {
  Matrix basis;
  Index count;
} Freedom;

// Replaces them by their image under A. Returns false if that has a lower dimension.
static bool take_image(Job *job, Matrix a, double threshold, Freedom *f) {
  if (f->count == 0) return true;
  Matrix image = new_product(job, PLAIN, a, PLAIN, column_range(f->basis, 0, f->count));
  Svd parts = svd(job, image, FULL_VECTORS);
  copy_matrix(parts.u, f->basis);
  return parts.values[f->count - 1] > threshold;
}

// Replaces them by all that A maps into their span.
static void take_preimage(Job *job, Matrix a, double threshold, Freedom *f) {
  Index n = a.rows, rank = 0;
  if (f->count == n) return;
  Svd parts =
      svd(job, new_product(job, ADJOINT, trailing(f->basis, 0, f->count), PLAIN, a), FULL_VECTORS);
  for (Index i = 0; i < n - f->count; i++) rank += parts.values[i] > threshold;
  f->count = n - rank;
  copy_matrix(trailing(parts.v, 0, rank), column_range(f->basis, 0, f->count));
  copy_matrix(column_range(parts.v, 0, rank), trailing(f->basis, 0, f->count));
}

static bool loses_freedom(Job *job, const PeriodicProduct *p, Op op, double tolerance) {
  Freedom f = {new_identity(job, p->order, field_of(p->factors[0])), 0};
  bool kept = true;
  for (Index step = 0; kept && step < p->period; step++) {
    Index k = op == PLAIN ? step : p->period - 1 - step;
    Mark start = mark(job);
    Matrix a = new_op(job, op, p->factors[k]);
    double threshold = tolerance * frobenius_norm(job, a);
    if (p->signs[k] > 0)
      kept = take_image(job, a, threshold, &f);
    else
      take_preimage(job, a, threshold, &f);
    release(job, start);
    checkpoint(job);
  }
  return !kept;
}

static bool has_singular_factor(Job *job, const PeriodicProduct *p, int sign, double tolerance) {
  for (Index k = 0; k < p->period; k++)
    if (p->signs[k] == sign &&
        !(reciprocal_condition(job, p->factors[k]) > (double)p->order * tolerance))
      return true;
  return false;
}

bool is_nearly_indeterminate_product(Job *job, const PeriodicProduct *p, double tolerance) {
  return p->order > 0 && has_singular_factor(job, p, -1, tolerance) &&
         has_singular_factor(job, p, 1, tolerance) &&
         (loses_freedom(job, p, PLAIN, tolerance) || loses_freedom(job, p, ADJOINT, tolerance));
}
