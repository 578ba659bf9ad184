#include "periodic/regularity.h"

#include "kernels/entrywise.h"
#include "periodic/spectrum.h"
#include "periodic/substitution.h"

#define DOUBTFUL_MARGIN 1e-8

// Within a factor of 2, the smallest singular value of a diagonal block.
static double least_size(Matrix a, Index i, Index order) {
  if (order == 1) return c_abs(entry(a, i, i));
  double size = largest_entry(block(a, i, i, 2, 2));
  if (size == 0) return 0;
  return fabs(AT(a, i, i) / size * AT(a, i + 1, i + 1) - AT(a, i + 1, i) / size * AT(a, i, i + 1));
}

// Over the diagonal blocks from `first` to before `end`: the least relative size in a factor of
// each sign, and of these two the larger.
static double margin_between(const PeriodicProduct *p, const double *norms, Index first,
                             Index end) {
  double least[2] = {1, 1};
  for (Index i = first, order; i < end; i += order) {
    order = block_order(p, i);
    for (Index k = 0; k < p->period; k++) {
      double *of_sign = least + (p->signs[k] < 0);
      *of_sign = smaller(*of_sign, least_size(p->factors[k], i, order) / norms[k]);
    }
  }
  return larger(least[0], least[1]);
}

double regularity_margin(const PeriodicProduct *p, const double *norms) {
  double margin = 1;
  for (Index i = 0; i < p->order; i += block_order(p, i))
    margin = smaller(margin, margin_between(p, norms, i, i + 1));
  return margin;
}

// The cyclic matrix of a singular product is singular at every point, however far rounding has
// moved the diagonal from 0/0.
static double distance_at_some_point(Job *job, const PeriodicProduct *form) {
  Mark start = mark(job);
  PeriodicProduct p = *form;
  p.bases = NULL;
  p.factors = NEW(job, Matrix, p.period);
  for (Index k = 0; k < p.period; k++) {
    p.factors[k] = new_copy_as(job, form->factors[k], COMPLEX);
    scale_by_power_of_two(-exponent_of(largest_entry(p.factors[k])), p.factors[k]);
  }
  split_schur_blocks(job, &p);
  double distance = cyclic_distance(job, &p);
  release(job, start);
  return distance;
}

double tested_periodic_schur(Job *job, PeriodicProduct *p, SchurGoal goal, Scaled *eigenvalues) {
  bool exact = true, mixed = false; // a triangular product is not touched, and has no roundoff
  for (Index k = 0; k < p->period; k++) {
    exact = exact && has_lower_bandwidth(p->factors[k], 0);
    mixed |= p->signs[k] != p->signs[0];
  }
  if (!mixed) {
    periodic_schur(job, p, goal, eigenvalues);
    return 1;
  }

  Mark start = mark(job);
  const double *norms = new_factor_norms(job, p);
  PeriodicProduct form = *p;
  if (goal == EIGENVALUES_ONLY) form.factors = new_factor_copies(job, p);
  periodic_schur(job, p, goal, eigenvalues);
  double margin = regularity_margin(p, norms), roundoff = 10 * (double)p->order * EPSILON;
  if (!exact && margin > roundoff && margin_between(p, norms, 0, p->order) < 1e-4) {
    if (goal == EIGENVALUES_ONLY)
      periodic_schur(job, &form, SCHUR_FORM, NEW(job, Scaled, p->order));
    if (distance_at_some_point(job, &form) <= roundoff)
      margin = margin < DOUBTFUL_MARGIN ? 0 : 2 * roundoff;
  }
  release(job, start);
  return !exact && margin <= roundoff ? 0 : margin;
}

void require_regular_product(Job *job, double margin) {
  if (margin == 0)
    fail(job, SINGULAR_PENCIL,
         "the product is singular: it has an eigenvalue 0/0, where a factor of each sign vanishes; "
         "remove the null space that they share");
  if (margin < DOUBTFUL_MARGIN)
    warn(job, "NEARLY_SINGULAR",
         "a relative change of about %.0e in the factors can make the product singular, with an "
         "eigenvalue 0/0; any of its eigenvalues may be inaccurate",
         margin);
}
