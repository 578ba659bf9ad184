#include "equations/doubling.h"

#include "dense/division.h"
#include "kernels/gemm.h"
#include "kernels/kernels.h"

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

static void double_without_g(Job *job, Doubler *d) {
  RiccatiMap map = d->map;
  Index n = map.a.rows;
  Mark start = mark(job);
  Matrix product = new_product(job, PLAIN, map.h, PLAIN, map.a);
  gemm_hermitian(job, 1, ADJOINT, map.a, PLAIN, product, 1, map.h);
  Squares *kept = d->squares;
  Index step = d->steps++;
  bool has_room = kept && step * n < kept->room.cols;
  Matrix square = has_room ? column_range(kept->room, step * n, n) : product;
  if (!has_room || step == kept->count) gemm(job, 1, PLAIN, map.a, PLAIN, map.a, 0, square);
  if (has_room) kept->count = max_index(kept->count, step + 1);
  copy_matrix(square, map.a);
  release(job, start);
}

static Matrix packed_block(const Doubler *d, Index which) {
  return (Matrix){d->packed + which * MOST_PACKED, NULL, d->map.a.rows, d->map.a.rows, PACKED_LD};
}

Doubler start_doubler(Job *job, RiccatiMap map) {
  Doubler d = {
      .map = map, .size_of_a = frobenius_norm(job, map.a), .size_of_h = frobenius_norm(job, map.h)};
  // The kernel's norms are plain sums of squares.
  if (is_complex(map.a) || map.a.rows > MOST_PACKED || !(d.size_of_h > 1e-70 && d.size_of_h < 1e70))
    return d;
  d.packed = NEW(job, double, 3 * PACKED_LD * padded_order(map.a.rows));
  copy_matrix(map.a, packed_block(&d, 0));
  copy_matrix(map.g, packed_block(&d, 1));
  copy_matrix(map.h, packed_block(&d, 2));
  return d;
}

bool double_once(Job *job, Doubler *d) {
  if (d->packed) {
    double squares[3];
    if (!job->host.kernels->double_map(d->map.a.rows, is_present(d->map.g), d->packed, squares))
      return false;
    d->size_of_a = sqrt(squares[0]);
    d->size_of_h = sqrt(squares[1]);
    d->change = sqrt(squares[2]);
    return true;
  }
  if (is_present(d->map.g)) {
    if (!compose(job, d->map, d->map, d->map, &d->change)) return false;
    d->size_of_h = frobenius_norm(job, d->map.h);
  } else {
    double_without_g(job, d);
  }
  d->size_of_a = frobenius_norm(job, d->map.a);
  return true;
}

void finish_doubler(const Doubler *d) {
  if (!d->packed) return;
  copy_matrix(packed_block(d, 0), d->map.a);
  if (is_present(d->map.g)) copy_matrix(packed_block(d, 1), d->map.g);
  copy_matrix(packed_block(d, 2), d->map.h);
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
  Mark start = mark(job);
  Doubler d = start_doubler(job, map);
  while (double_once(job, &d) &&
         !doubling_has_ended(&iteration, d.size_of_a, d.size_of_h, d.change))
    if (!d.packed) report_progress(job, iteration.steps / (iteration.steps + 4.0));
  finish_doubler(&d);
  release(job, start);
  return iteration;
}
