#include "equations/doubling.h"

#include "dense/division.h"
#include "kernels/gemm.h"

RiccatiMap new_riccati_map(Job *job, Index p, Index n, Field field) {
  return (RiccatiMap){new_matrix(job, p, n, field), new_matrix(job, p, p, field),
                      new_matrix(job, n, n, field)};
}

// As compose_riccati_maps, and gives the norm of the term that it adds to H₁.
static bool compose(Job *job, RiccatiMap earlier, RiccatiMap later, RiccatiMap result,
                    double *change) {
  Index middle = earlier.a.rows, last = later.a.rows;
  Mark start = mark(job);
  Matrix stack = new_uninitialized(job, 2 * middle + last, middle, field_of(result.a));
  Matrix w = row_range(stack, 0, middle), quotients = row_range(stack, middle, middle + last);
  Matrix a_over_w = row_range(quotients, middle, last);
  gemm(job, 1, PLAIN, earlier.g, PLAIN, later.h, 0, w);
  add_to_diagonal(c_real(1), w);
  copy_matrix(later.h, row_range(quotients, 0, middle));
  copy_matrix(later.a, a_over_w);
  bool regular = divide_by_top(job, stack);
  if (regular) {
    Matrix products = new_product(job, PLAIN, quotients, PLAIN, earlier.a); // [H₂; A₂]W⁻¹A₁
    Matrix pushed = new_product(job, PLAIN, a_over_w, PLAIN, earlier.g);
    Matrix growth = new_uninitialized(job, result.h.rows, result.h.rows, field_of(result.h));
    gemm_hermitian(job, 1, ADJOINT, earlier.a, PLAIN, row_range(products, 0, middle), 0, growth);
    if (result.g.re != later.g.re) copy_matrix(later.g, result.g);
    if (result.h.re != earlier.h.re) copy_matrix(earlier.h, result.h);
    gemm_hermitian(job, 1, PLAIN, pushed, ADJOINT, later.a, 1, result.g);
    add_scaled(job, 1, growth, result.h);
    copy_matrix(row_range(products, middle, last), result.a);
    *change = frobenius_norm(job, growth);
  }
  release(job, start);
  return regular;
}

bool compose_riccati_maps(Job *job, RiccatiMap earlier, RiccatiMap later, RiccatiMap result) {
  double change;
  return compose(job, earlier, later, result, &change);
}

// X − H = AᴴX(I + GX)⁻¹A, so a small A ends the iteration. A small change alone does not: a slow
// mode adds little at first, but twice as much at each step. With poles on the circle, A and the
// change are halved at each step until rounding errors take over, near √ε.
bool doubling_has_ended(Iteration *iteration, double size_of_a, double size_of_h, double change) {
  bool falling = change < iteration->change;
  iteration->change = change;
  iteration->steps++;
  iteration->outcome = BROKE_DOWN;
  if (!isfinite(size_of_a + size_of_h)) return true;
  if (size_of_a * size_of_a <= iteration->tolerance || change == 0 ||
      (falling && change <= EPSILON * size_of_h))
    iteration->outcome = CONVERGED;
  else if (!falling && change <= 1e-5 * size_of_h && size_of_a <= 1e-3)
    iteration->outcome = STAGNATED;
  return iteration->outcome != BROKE_DOWN || iteration->steps == MOST_DOUBLINGS;
}

Iteration iterate_doubling_to(Job *job, RiccatiMap map, double tolerance) {
  Iteration iteration = start_iteration(tolerance);
  double change;
  while (compose(job, map, map, map, &change) &&
         !doubling_has_ended(&iteration, frobenius_norm(job, map.a), frobenius_norm(job, map.h),
                             change))
    report_progress(job, iteration.steps / (iteration.steps + 4.0));
  return iteration;
}
