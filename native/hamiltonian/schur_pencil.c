#include "hamiltonian/schur_pencil.h"

#include "base/team.h"
#include "kernels/gemm.h"
#include "periodic/reorder.h"

PeriodicProduct leading_pencil(const SchurPencil *pencil, Matrix factors[3]) {
  static const int signs[] = {1, -1, -1};
  Index period = 0;
  factors[period++] = pencil->b;
  if (is_present(pencil->t)) factors[period++] = pencil->t;
  if (is_present(pencil->a)) factors[period++] = pencil->a;
  return (PeriodicProduct){period, pencil->b.rows, factors, signs, NULL, 0};
}

PeriodicProduct new_pencil_window(Job *job, const SchurPencil *pencil, Index first, Index count) {
  Matrix factors[3];
  PeriodicProduct whole = leading_pencil(pencil, factors);
  return new_window(job, &whole, first, count);
}

// M := WᴴMW on the indices from `first` on, where Mᴴ = sign · M gives the rows from the columns.
static void transform_form(Job *job, Matrix m, double sign, Index first, Matrix w) {
  Index count = w.rows, end = first + count;
  Matrix core = block(m, first, first, count, count);
  multiply_in_place(job, RIGHT, PLAIN, w, column_range(m, first, count));
  multiply_in_place(job, LEFT, ADJOINT, w, core);
  (sign > 0 ? make_hermitian : make_skew_hermitian)(core);
  Matrix outside[2][2] = {
      {block(m, 0, first, first, count), block(m, first, 0, count, first)},
      {block(m, end, first, m.rows - end, count), block(m, first, end, count, m.rows - end)}};
  for (int part = 0; part < 2; part++) {
    copy_op(job, ADJOINT, outside[part][0], outside[part][1]);
    if (sign < 0) scale_matrix(-1, outside[part][1]);
  }
}

static void transform_columns(Job *job, Matrix m, Index first, Matrix w) {
  if (is_present(m)) multiply_in_place(job, RIGHT, PLAIN, w, column_range(m, first, w.rows));
}

typedef struct {
  const SchurPencil *pencil;
  const PeriodicProduct *window;
  Index first;
} Merge;

// The first half has the triangles, and the second the forms beside them. These take more work the
// larger the window is, so the first half then has all of X.
static void merge_half(Job *job, const void *context, int half) {
  const Merge *m = context;
  const SchurPencil *pencil = m->pencil;
  const PeriodicProduct *window = m->window;
  Index first = m->first;
  Matrix factors[3], w = window->bases[next_in_period(window, 0)];
  for (int k = 0; k < 2; k++) {
    if (half == 0) transform_columns(job, pencil->x[k].first, first, window->bases[0]);
    if (half == (4 * w.rows < pencil->b.rows))
      transform_columns(job, pencil->x[k].second, first, w);
  }
  if (half == 0) {
    PeriodicProduct whole = leading_pencil(pencil, factors);
    merge_window(job, &whole, first, window);
    return;
  }
  transform_form(job, pencil->f, 1, first, w);
  if (is_present(pencil->t)) {
    multiply_in_place(job, LEFT, ADJOINT, window->bases[2], row_range(pencil->d, first, w.rows));
    transform_columns(job, pencil->d, first, w);
    transform_columns(job, pencil->u.first, first, window->bases[2]);
  } else if (is_present(pencil->a)) {
    transform_form(job, pencil->d, -1, first, w);
  }
}

void merge_pencil_window(Job *job, SchurPencil *pencil, Index first,
                         const PeriodicProduct *window) {
  double operations = 12 * (double)pencil->b.rows * (double)(window->order * window->order);
  run_halves(job, operations, merge_half, &(Merge){pencil, window, first});
}

static NO_RETURN void fail_near_axis(Job *job) {
  fail(job, NO_CONVERGENCE,
       "some eigenvalues are too close to the imaginary axis for the stable ones to be separated "
       "from the others");
}

// Sorts the indices from `first` on by their tags.
static void sort_from(Job *job, SchurPencil *pencil, Index first) {
  const int *tags = pencil->tags;
  Index end = pencil->b.rows;
  while (first < end && tags[first] == STABLE) first++;
  while (first < end && tags[end - 1] == UNSTABLE) end--;
  bool sorted = true;
  for (Index i = first + 1; i < end; i++) sorted &= tags[i - 1] <= tags[i];
  if (sorted) return;

  Mark start = mark(job);
  PeriodicProduct window = new_pencil_window(job, pencil, first, end - first);
  if (!sort_schur_form(job, &window, pencil->tags + first)) fail_near_axis(job);
  merge_pencil_window(job, pencil, first, &window);
  release(job, start);
}

// Makes the indices from `first` on, which are unstable, stable. Only the last block can be
// exchanged, so the lower half goes first and then changes places with the upper half. Halving puts
// nearly all the work into matrix products.
static void mirror_from(Job *job, SchurPencil *pencil, Index first) {
  Index order = pencil->b.rows, middle = (first + order) / 2;
  if (middle > first && AT(pencil->b, middle, middle - 1) != 0)
    middle += middle - 1 > first ? -1 : 1;
  if (middle == first || middle == order) {
    if (!exchange_last_block(job, pencil, order - first)) fail_near_axis(job);
    for (Index i = first; i < order; i++) pencil->tags[i] = STABLE;
    return;
  }
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.25);
  mirror_from(job, pencil, middle);
  sort_from(job, pencil, first);
  enter_stage(job, whole, 0.75, 1);
  mirror_from(job, pencil, first + order - middle);
  job->stage = whole;
}

Index sort_stable_first(Job *job, SchurPencil *pencil) {
  Index order = pencil->b.rows, counts[3] = {0, 0, 0};
  for (Index i = 0; i < order; i++) counts[pencil->tags[i]]++;
  Stage whole = job->stage;
  sort_from(job, pencil, 0);
  enter_stage(job, whole, 0.5, 1);
  if (counts[UNSTABLE] > 0) mirror_from(job, pencil, order - counts[UNSTABLE]);
  sort_from(job, pencil, 0);
  job->stage = whole;
  return order - counts[NEUTRAL];
}
