// The periodic Hessenberg-triangular form.
#include "dense/qr.h"
#include "kernels/reflector.h"
#include "periodic/circuit.h"
#include "periodic/schur.h"

// Factor k is made triangular from the side that faces space k + 1, where the next factor, still
// full, takes the same change of basis.
static void triangularize(Job *job, PeriodicProduct *p, Index k) {
  Matrix a = p->factors[k];
  if (has_lower_bandwidth(a, 0)) return;
  Mark start = mark(job);
  Index next = next_in_period(p, k);
  Matrix q = basis_of(p, next);
  Side side = entry_side(p, next);
  Op op = side == LEFT ? ADJOINT : PLAIN;
  if (p->signs[k] > 0) {
    Qr qr = qr_factor(job, a);
    qr_apply(job, side, op, qr, p->factors[next]);
    if (is_present(q)) qr_apply(job, RIGHT, PLAIN, qr, q);
    clear_below(a, 0);
  } else {
    Rq rq = rq_factor(job, a);
    rq_apply(job, side, op, rq, p->factors[next]);
    if (is_present(q)) rq_apply(job, RIGHT, PLAIN, rq, q);
  }
  release(job, start);
}

// The reflectors of factor k stay where they made zeros, as those of a QR factorization do.
static Qr reflectors_of(const PeriodicProduct *p, Index k, double *tau) {
  Index n = p->order, skipped = k == 0;
  return (Qr){block(p->factors[k], skipped, 0, n - skipped, n - 1 - skipped), tau + k * n,
              n - 1 - skipped, NULL};
}

// If every sign is +, no triangle has to be kept on the way: column j is reduced in one factor
// after another, each by a reflector, which does the work of a chain for less.
static void reduce_by_reflectors(Job *job, PeriodicProduct *p) {
  Index n = p->order;
  double *tau = NEW(job, double, p->period *n);
  for (Index j = 0; j < n - 1; j++) {
    for (Index step = 1; step <= p->period; step++) {
      Index k = step % p->period, top = j + (k == 0);
      if (top == n - 1) continue;
      Matrix a = p->factors[k], v = trailing(column(a, j), top, 0);
      Complex beta;
      double t = tau[k * n + j] = make_reflector(job, v, &beta);
      apply_reflector(job, LEFT, v, t, trailing(a, top, j + 1));
      apply_reflector(job, RIGHT, v, t, trailing(p->factors[next_in_period(p, k)], 0, top));
      set_entry(v, 0, 0, beta);
      checkpoint(job);
    }
    report_progress(job, (double)j / (double)n);
  }
  for (Index k = 0; k < p->period; k++) {
    Matrix q = basis_of(p, next_in_period(p, k));
    if (is_present(q))
      qr_apply(job, RIGHT, PLAIN, reflectors_of(p, k, tau), trailing(q, 0, k == 0));
    clear_below(p->factors[k], k == 0);
  }
}

static void reduce_by_chains(Job *job, PeriodicProduct *p) {
  for (Index k = 1; k < p->period; k++) {
    triangularize(job, p, k);
    checkpoint(job);
  }
  for (Index j = 0; j < p->order - 2; j++) {
    reduce_column(job, p, column(p->factors[0], j), j + 1, p->order);
    report_progress(job, (double)j / (double)p->order);
  }
}

void periodic_hessenberg(Job *job, PeriodicProduct *product) {
  Mark start = mark(job);
  PeriodicProduct p = oriented_product(job, product);
  int *exponents = scale_factors(job, &p);
  // Chains leave a triangle that is given, and the exact zeros on its diagonal, in place.
  bool by_reflectors = p.order > 2;
  for (Index k = 1; k < p.period; k++)
    by_reflectors &= p.signs[k] > 0 && !has_lower_bandwidth(p.factors[k], 0);
  (by_reflectors ? reduce_by_reflectors : reduce_by_chains)(job, &p);
  unscale_factors(&p, exponents);
  release(job, start);
}
