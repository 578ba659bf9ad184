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

// With no triangle to keep, a reflector does the work of a chain for less. The reflectors stay
// below the subdiagonal, as those of a QR factorization do, and reach the basis in blocks.
static void reduce_single_factor(Job *job, Matrix a, Matrix q) {
  Index n = a.rows;
  Qr reflectors = {block(a, 1, 0, n - 1, n - 2), NEW(job, double, n - 2), n - 2, NULL};
  for (Index j = 0; j < n - 2; j++) {
    Matrix v = trailing(column(a, j), j + 1, 0);
    Complex beta;
    double tau = reflectors.tau[j] = make_reflector(job, v, &beta);
    apply_reflector(job, RIGHT, v, tau, trailing(a, 0, j + 1));
    apply_reflector(job, LEFT, v, tau, trailing(a, j + 1, j + 1));
    set_entry(v, 0, 0, beta);
    report_progress(job, (double)j / (double)n);
  }
  if (is_present(q)) qr_apply(job, RIGHT, PLAIN, reflectors, trailing(q, 0, 1));
  clear_below(a, 1);
}

void periodic_hessenberg(Job *job, PeriodicProduct *product) {
  Mark start = mark(job);
  PeriodicProduct p = oriented_product(job, product);
  int *exponents = scale_factors(job, &p);
  Matrix h = p.factors[0];
  Index n = p.order;
  for (Index k = 1; k < p.period; k++) {
    triangularize(job, &p, k);
    checkpoint(job);
  }
  if (p.period == 1 && n > 2) reduce_single_factor(job, h, basis_of(&p, 0));
  for (Index j = 0; p.period > 1 && j < n - 2; j++) {
    reduce_column(job, &p, column(h, j), j + 1, n);
    report_progress(job, (double)j / (double)n);
  }
  unscale_factors(&p, exponents);
  release(job, start);
}
