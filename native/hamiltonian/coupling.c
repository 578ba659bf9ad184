#include "hamiltonian/coupling.h"

#include "kernels/gemm.h"

// While the unfinished part of G is too large for the cache, the funnels of several steps are
// applied together.
enum { DELAYED_STEPS = 8, LARGEST_CACHED_ORDER = 280 };

static void reduce_step(Job *job, ShhSide left, ShhSide right, Matrix g, Index k) {
  Funnel rows = funnel(job, left, column(g, k), k);
  rotate_rows(job, trailing(g, 0, k + 1), rows.chains, FUNNEL_CHAINS);
  if (k + 1 == g.rows / 2) return;
  Matrix v = new_op(job, TRANSPOSED, row(g, k));
  Funnel columns = funnel(job, right, v, k + 1);
  copy_op(job, TRANSPOSED, v, row(g, k));
  rotate_columns(job, trailing(g, k + 1, 0), columns.chains, FUNNEL_CHAINS);
}

// The chains of one side that G has not taken yet.
typedef struct {
  Chain chains[DELAYED_STEPS * FUNNEL_CHAINS];
  Index count;
} Backlog;

static void append_funnel(Backlog *backlog, Funnel rotations) {
  for (int c = 0; c < FUNNEL_CHAINS; c++) backlog->chains[backlog->count++] = rotations.chains[c];
}

// v := Uᵀ op(G) W e_k on the indices that were unfinished at step `first`: line k of G as it will
// be.
static void form_line(Job *job, Op op, Matrix g, Index first, const Backlog *u, const Backlog *w,
                      Index k, Matrix v) {
  Mark start = mark(job);
  Index order = g.rows - 2 * first;
  Matrix x = new_matrix(job, g.rows, 1, REAL);
  AT(x, k, 0) = 1;
  for (Index c = w->count - 1; c >= 0; c--) unrotate_vector(x, w->chains[c]);
  gemm(job, 1, op, block(g, first, first, order, order), PLAIN, row_range(x, first, order), 0,
       row_range(v, first, order));
  for (Index c = 0; c < u->count; c++) rotate_vector(v, u->chains[c]);
  release(job, start);
}

static void reduce_steps_together(Job *job, ShhSide left, ShhSide right, Matrix g, Index first) {
  Matrix left_x = left.x, right_x = right.x;
  left.x = right.x = no_matrix(); // these wait too
  Backlog of_left, of_right;
  of_left.count = of_right.count = 0;
  Matrix lines = new_matrix(job, g.rows, 2 * DELAYED_STEPS, REAL);
  for (Index i = 0, k = first; i < DELAYED_STEPS; i++, k++) {
    Matrix down = column(lines, 2 * i), across = column(lines, 2 * i + 1);
    form_line(job, PLAIN, g, first, &of_left, &of_right, k, down);
    append_funnel(&of_left, funnel(job, left, down, k));
    form_line(job, TRANSPOSED, g, first, &of_right, &of_left, k, across);
    append_funnel(&of_right, funnel(job, right, across, k + 1));
    checkpoint(job);
  }
  rotate_rows(job, trailing(g, 0, first), of_left.chains, of_left.count);
  checkpoint(job);
  rotate_columns(job, trailing(g, first, 0), of_right.chains, of_right.count);
  checkpoint(job);
  rotate_columns(job, left_x, of_left.chains, of_left.count);
  checkpoint(job);
  rotate_columns(job, right_x, of_right.chains, of_right.count);

  // The lines that the funnels cleared have exact zeros where G now has roundoff.
  for (Index i = 0, k = first; i < DELAYED_STEPS; i++, k++) {
    Index length = g.rows - 2 * k;
    copy_matrix(block(lines, k, 2 * i, length, 1), block(g, k, k, length, 1));
    copy_op(job, TRANSPOSED, block(lines, k + 1, 2 * i + 1, length - 2, 1),
            block(g, k, k + 1, 1, length - 2));
  }
}

void reduce_coupling(Job *job, ShhSide left, ShhSide right, Matrix g) {
  Index n = g.rows / 2;
  for (Index k = 0; k < n;) {
    Mark start = mark(job);
    if (2 * (n - k) > LARGEST_CACHED_ORDER) {
      reduce_steps_together(job, left, right, g, k);
      k += DELAYED_STEPS;
    } else {
      reduce_step(job, left, right, g, k++);
    }
    release(job, start);
    double left_over = (double)(n - k) / (double)n;
    report_progress(job, 1 - left_over * left_over);
  }
}
