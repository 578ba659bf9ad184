#include "hamiltonian/coupling.h"

#include "base/team.h"
#include "hamiltonian/backlog.h"
#include "kernels/gemm.h"

// While the unfinished part of G is too large for the cache, the funnels of several steps are
// applied together.
enum { LARGEST_CACHED_ORDER = 160 };

static void reduce_step(Job *job, ShhSide left, ShhSide right, Matrix g, Index k) {
  Funnel rows = funnel(job, left, column(g, k), k);
  rotate_rows(job, trailing(g, 0, k + 1), rows.chains, FUNNEL_CHAINS);
  if (k + 1 == g.rows / 2) return;
  Matrix v = new_op(job, TRANSPOSED, row(g, k));
  Funnel columns = funnel(job, right, v, k + 1);
  copy_op(job, TRANSPOSED, v, row(g, k));
  rotate_columns(job, trailing(g, k + 1, 0), columns.chains, FUNNEL_CHAINS);
}

// y := op(G)x by halves of the columns of G. The share of the second half in Gx goes to `rest`.
typedef struct {
  Op op;
  Matrix g, x, y, rest;
} Product;

static void multiply_half(Job *job, const void *context, int half) {
  const Product *p = context;
  Index middle = p->g.cols / 16 * 8, first = half ? middle : 0,
        count = half ? p->g.cols - middle : middle;
  Matrix g = column_range(p->g, first, count);
  if (p->op == PLAIN)
    gemm(job, 1, PLAIN, g, PLAIN, row_range(p->x, first, count), 0, half ? p->rest : p->y);
  else
    gemm(job, 1, TRANSPOSED, g, PLAIN, p->x, 0, row_range(p->y, first, count));
}

// v := Uᵀ op(G) W e_k on the indices that were unfinished when the backlogs began: line k of G as
// it will be.
static void form_line(Job *job, Op op, Matrix g, const Backlog *u, const Backlog *w, Index k,
                      Matrix v) {
  Mark start = mark(job);
  Index first = u->first, order = g.rows - 2 * first;
  Matrix x = new_matrix(job, g.rows, 1, REAL);
  AT(x, k, 0) = 1;
  for (Index i = w->count - 1; i >= 0; i--) unfunnel_vector(job, x, &w->funnels[i]);
  Product p = {op, block(g, first, first, order, order), row_range(x, first, order),
               row_range(v, first, order), new_uninitialized(job, order, 1, REAL)};
  if (op == PLAIN || works_in_halves(job))
    run_halves(job, INFINITY, multiply_half, &p);
  else
    gemm(job, 1, op, p.g, PLAIN, p.x, 0, p.y);
  if (op == PLAIN) add_scaled(job, 1, p.rest, p.y);
  for (Index i = 0; i < u->count; i++) funnel_vector(job, v, &u->funnels[i]);
  release(job, start);
}

static void reduce_steps_together(Job *job, ShhSide left, ShhSide right, Matrix g, Index first) {
  Backlog of_left = {.side = left, .first = first}, of_right = {.side = right, .first = first};
  Matrix lines = new_matrix(job, g.rows, 2 * MOST_DELAYED, REAL);
  for (Index i = 0, k = first; i < MOST_DELAYED; i++, k++) {
    Matrix down = column(lines, 2 * i), across = column(lines, 2 * i + 1);
    form_line(job, PLAIN, g, &of_left, &of_right, k, down);
    delayed_funnel(job, &of_left, down, k);
    form_line(job, TRANSPOSED, g, &of_right, &of_left, k, across);
    delayed_funnel(job, &of_right, across, k + 1);
    checkpoint(job);
  }
  settle_backlog(job, &of_left, LEFT, g);
  settle_backlog(job, &of_right, RIGHT, g);

  // The lines that the funnels cleared have exact zeros where G now has roundoff.
  for (Index i = 0, k = first; i < MOST_DELAYED; i++, k++) {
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
      k += MOST_DELAYED;
    } else {
      reduce_step(job, left, right, g, k++);
    }
    release(job, start);
    double left_over = (double)(n - k) / (double)n;
    report_progress(job, 1 - left_over * left_over);
  }
}
