// Structure-preserving collapsing of the period into one step, followed by doubling (Chu, Fan, Lin
// and Wang, 2004).
#include "equations/periodic/riccati_parts.h"

#include "dense/division.h"
#include "equations/doubling.h"
#include "kernels/gemm.h"

// Once the map of the steps so far has so small an A, its H has forgotten the X at their end.
#define FORGOTTEN 0x1p-60

// The map of step k for Y_k = E_{k−1}ᴴX_kE_{k−1} − shift·I.
static RiccatiMap new_step_map(Job *job, const PreparedRiccati *p, Index k, double shift) {
  const PeriodicRiccati *problem = &p->problem;
  Matrix a = problem->system.a[k], b = problem->system.b[k];
  RiccatiMap map = new_riccati_map(job, a.rows, a.cols, field_of(a));
  Matrix next = new_matrix(job, a.rows, a.rows, field_of(a));
  add_to_diagonal(c_real(shift), next);
  if (shift != 0) remove_e(job, p, step_after(problem->system, k), next);

  Matrix weight = problem->r[k];
  if (shift != 0 || problem->s) {
    Matrix gain = new_uninitialized(job, b.cols, a.cols, field_of(a));
    weight = periodic_riccati_step(job, problem, k, next, gain, map.a, map.h);
    add_to_diagonal(c_real(-shift), map.h);
  } else {
    copy_matrix(a, map.a);
    copy_matrix(problem->q[k], map.h);
  }
  if (p->e_factors) {
    b = new_copy(job, b);
    lu_solve(job, LEFT, PLAIN, p->e_factors[k], b);
    lu_solve(job, LEFT, PLAIN, p->e_factors[k], map.a);
  }
  Matrix divided = new_quotient(job, b, weight);
  if (!is_present(divided)) fail(job, NO_CONVERGENCE, "doubling needs a shift, as R is singular");
  gemm_hermitian(job, 1, PLAIN, divided, ADJOINT, b, 0, map.g);
  return map;
}

// A map with this many states at its start, in the storage of a wider one.
static RiccatiMap narrowed(RiccatiMap map, Index n) {
  return (RiccatiMap){column_range(map.a, 0, n), map.g, block(map.h, 0, 0, n, n)};
}

Index solve_by_periodic_doubling(Job *job, const PreparedRiccati *p, double shift, Matrix *x) {
  PeriodicSystem s = p->problem.system;
  Index k = p->narrowest, n = states_at(s, k);
  RiccatiMap storage[] = {new_riccati_map(job, n, most_states(s), system_field(s)),
                          new_riccati_map(job, n, most_states(s), system_field(s))};
  RiccatiMap map = narrowed(storage[1], n); // from time k to the next narrowest one
  set_identity(map.a);
  bool forgotten = n == 0;
  for (Index step = 0; step < s.period && !forgotten; step++) {
    k = step_before(s, k);
    Mark start = mark(job);
    RiccatiMap longer = narrowed(storage[step % 2], states_at(s, k));
    if (!compose_riccati_maps(job, new_step_map(job, p, k, shift), map, longer))
      fail(job, NO_CONVERGENCE, "collapsing the period met a singular matrix");
    map = longer;
    forgotten = largest_entry(map.a) < FORGOTTEN;
    release(job, start);
    checkpoint(job);
  }
  if (!forgotten && iterate_doubling(job, map).outcome == BROKE_DOWN)
    fail(job, NO_CONVERGENCE, "doubling broke down");
  copy_matrix(map.h, x[k]);
  add_to_diagonal(c_real(shift), x[k]);
  remove_e(job, p, k, x[k]);
  return k;
}
