#include "periodic/product.h"

#include "base/team.h"
#include "kernels/gemm.h"

void start_bases(Job *job, PeriodicProduct *p) {
  p->bases = NEW(job, Matrix, p->period);
  for (Index k = 0; k < p->period; k++)
    p->bases[k] = new_identity(job, p->order, field_of(p->factors[0]));
}

PeriodicProduct oriented_product(Job *job, const PeriodicProduct *p) {
  int sense = p->signs[p->hessenberg];
  if (p->hessenberg == 0 && sense > 0) return *p;
  int *signs = NEW(job, int, p->period);
  PeriodicProduct oriented = {p->period,
                              p->order,
                              NEW(job, Matrix, p->period),
                              signs,
                              p->bases ? NEW(job, Matrix, p->period) : NULL,
                              0};
  for (Index i = 0, k = p->hessenberg; i < p->period; i++) {
    oriented.factors[i] = p->factors[k];
    signs[i] = sense * p->signs[k];
    if (p->bases) oriented.bases[i] = p->bases[sense > 0 ? k : next_in_period(p, k)];
    k = sense > 0 ? next_in_period(p, k) : previous_in_period(p, k);
  }
  return oriented;
}

int *scale_factors(Job *job, PeriodicProduct *p) {
  int *exponents = NEW(job, int, p->period);
  for (Index k = 0; k < p->period; k++) {
    double norm = frobenius_norm(job, p->factors[k]);
    if (norm > 0x1p-40 && norm < 0x1p40) continue;
    exponents[k] = exponent_of(largest_entry(p->factors[k]));
    scale_by_power_of_two(-exponents[k], p->factors[k]);
  }
  return exponents;
}

void unscale_factors(PeriodicProduct *p, const int *exponents) {
  for (Index k = 0; k < p->period; k++) scale_by_power_of_two(exponents[k], p->factors[k]);
}

PeriodicProduct new_window(Job *job, const PeriodicProduct *p, Index first, Index count) {
  PeriodicProduct window = {p->period, count, NEW(job, Matrix, p->period),
                            p->signs,  NULL,  p->hessenberg};
  for (Index k = 0; k < p->period; k++)
    window.factors[k] = new_copy(job, block(p->factors[k], first, first, count, count));
  start_bases(job, &window);
  return window;
}

typedef struct {
  const PeriodicProduct *p, *window;
  Index first;
} Merge;

// The halves are as in a sweep: the factors, and the bases.
static void merge_half(Job *job, const void *context, int half) {
  const Merge *m = context;
  const PeriodicProduct *p = m->p, *window = m->window;
  Index first = m->first, count = window->order, end = first + count;
  for (Index k = 0; k < p->period; k++) {
    Matrix a = p->factors[k], q = basis_of(p, k);
    if (half == 1 && is_present(q))
      multiply_in_place(job, RIGHT, PLAIN, window->bases[k], column_range(q, first, count));
    if (half == 1) continue;
    copy_matrix(window->factors[k], block(a, first, first, count, count));
    multiply_in_place(job, RIGHT, PLAIN, window->bases[column_space(p, k)],
                      block(a, 0, first, first, count));
    multiply_in_place(job, LEFT, ADJOINT, window->bases[row_space(p, k)],
                      block(a, first, end, count, p->order - end));
  }
}

void merge_window(Job *job, PeriodicProduct *p, Index first, const PeriodicProduct *window) {
  double operations = 4 * (double)(p->period * p->order) * (double)(window->order * window->order);
  run_halves(job, operations, merge_half, &(Merge){p, window, first});
}
