#include "periodic/regularity.h"

#include "dense/division.h"
#include "kernels/entrywise.h"
#include "periodic/spectrum.h"
#include "periodic/substitution.h"

// Margins: rounding can leave the first of a 0/0, and the second deserves a warning.
#define BLURRED_MARGIN 1e-8
#define DOUBTFUL_MARGIN 1e-10
#define SMALL_PIVOT 1e-4

// Within a factor of 2, the smallest singular value of a diagonal block.
static double least_size(Matrix a, Index i, Index order) {
  if (order == 1) return c_abs(entry(a, i, i));
  double size = largest_entry(block(a, i, i, 2, 2));
  if (size == 0) return 0;
  return fabs(AT(a, i, i) / size * AT(a, i + 1, i + 1) - AT(a, i + 1, i) / size * AT(a, i, i + 1));
}

double regularity_margin(const PeriodicProduct *p, const double *norms) {
  double margin = 1;
  for (Index i = 0, order; i < p->order; i += order) {
    order = block_order(p, i);
    double least[2] = {1, 1};
    for (Index k = 0; k < p->period; k++) {
      double *of_sign = least + (p->signs[k] < 0);
      *of_sign = smaller(*of_sign, least_size(p->factors[k], i, order) / norms[k]);
    }
    margin = smaller(margin, larger(least[0], least[1]));
  }
  return margin;
}

static bool has_small_pivot(const PeriodicProduct *p, Index k, double norm) {
  for (Index i = 0; i < p->order; i += block_order(p, i))
    if (least_size(p->factors[k], i, block_order(p, i)) <= SMALL_PIVOT * norm) return true;
  return false;
}

// Whether some factor of this sign is singular to working precision. The candidates are those with
// a small pivot in `diagonals`, a Schur form of which nothing else need be left.
static bool has_singular_factor(Job *job, const PeriodicProduct *p,
                                const PeriodicProduct *diagonals, const double *norms, int sign) {
  for (Index k = 0; k < p->period; k++)
    if (p->signs[k] == sign && has_small_pivot(diagonals, k, norms[k]) &&
        !(reciprocal_condition(job, p->factors[k]) > 10 * (double)p->order * EPSILON))
      return true;
  return false;
}

double distance_at_some_point(Job *job, const PeriodicProduct *form) {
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
  if (!exact && margin > roundoff && has_singular_factor(job, &form, p, norms, -1) &&
      has_singular_factor(job, &form, p, norms, 1)) {
    if (goal == EIGENVALUES_ONLY)
      periodic_schur(job, &form, SCHUR_FORM, NEW(job, Scaled, p->order));
    if (distance_at_some_point(job, &form) <= roundoff)
      margin = margin < BLURRED_MARGIN ? 0 : 2 * roundoff;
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
         "the product may be within a relative %.0e of a singular one, with an eigenvalue 0/0; any "
         "of its eigenvalues may be inaccurate",
         margin);
}
