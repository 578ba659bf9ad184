#include "equations/halving.h"

#include "kernels/gemm.h"

// The size of the first half of a range; 0 if the range is a single block.
static Index first_half(Matrix t, Range range) {
  Index cut = range.count / 2;
  if (cut > 0 && !c_is_zero(entry(t, range.first + cut, range.first + cut - 1))) cut++;
  return cut < range.count ? cut : 0;
}

static void substitute(Job *job, const Halving *h, Patch patch) {
  Index top = first_half(h->row_form, patch.rows), front = first_half(h->column_form, patch.cols);
  if (top == 0 && front == 0) {
    h->solve_patch(job, h->equation, patch);
    return;
  }
  Patch last = patch;
  if (top >= front) {
    last.rows = (Range){patch.rows.first + top, patch.rows.count - top};
    patch.rows.count = top;
  } else {
    last.cols = (Range){patch.cols.first + front, patch.cols.count - front};
    patch.cols.count = front;
  }
  substitute(job, h, last);
  h->pass_on(job, h->equation, last, patch);
  substitute(job, h, patch);
}

void substitute_by_halves(Job *job, const Halving *halving) {
  substitute(job, halving, (Patch){{0, halving->row_form.rows}, {0, halving->column_form.rows}});
}

void pass_on_term(Job *job, double alpha, Matrix l, Matrix x, Matrix r, Matrix c, Patch known,
                  Patch open) {
  // Off its diagonal an identity is zero.
  if ((!is_present(l) && open.rows.first != known.rows.first) ||
      (!is_present(r) && open.cols.first != known.cols.first))
    return;
  l = part(l, open.rows, known.rows);
  x = part(x, known.rows, known.cols);
  r = part(r, open.cols, known.cols);
  c = part(c, open.rows, open.cols);
  Mark start = mark(job);
  if (is_present(r))
    gemm(job, alpha, PLAIN, is_present(l) ? new_product(job, PLAIN, l, PLAIN, x) : x, ADJOINT, r, 1,
         c);
  else
    gemm(job, alpha, PLAIN, l, PLAIN, x, 1, c);
  release(job, start);
}
