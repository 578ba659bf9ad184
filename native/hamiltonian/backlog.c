#include "hamiltonian/backlog.h"

#include "base/team.h"
#include "kernels/kernels.h"

static Index waiting_rows(const Backlog *b) { return is_present(b->side.t) ? 0 : b->first; }

// The trailing blocks of A and D are a side of their own, to the middle of the fold.
void delayed_funnel(Job *job, Backlog *b, Matrix v, Index s) {
  Index top = waiting_rows(b);
  ShhSide inner = b->side;
  inner.a = trailing(inner.a, top, top);
  inner.d = trailing(inner.d, top, top);
  inner.x = no_matrix();
  Funnel *w = &b->funnels[b->count++];
  *w = funnel(job, inner, row_range(v, top, v.rows - 2 * top), s - top);
  for (int c = 0; c < FUNNEL_CHAINS; c++) w->chains[c].first += top;
}

typedef struct {
  const Kernels *kernels;
  const Backlog *backlog;
  int parts;
} Settling;

// A strip of rows stays in the cache while it takes all the funnels.
static void settle_rows(const void *context, int part) {
  const Settling *s = context;
  const Backlog *b = s->backlog;
  Index n = b->side.a.rows, height = s->kernels->strip_rows;
  Index end = part_start(waiting_rows(b), height, s->parts, part + 1);
  for (Index i = part_start(waiting_rows(b), height, s->parts, part); i < end; i += height) {
    Matrix a = row_range(b->side.a, i, min_index(height, end - i));
    Matrix d = row_range(b->side.d, i, a.rows);
    for (const Funnel *w = b->funnels; w < b->funnels + b->count; w++) {
      Chain inward = refolded(w->chains[SECOND_INWARD], n),
            outward = refolded(past_the_middle(w), n);
      s->kernels->rotate_columns(&a, &w->chains[FIRST_INWARD], 1, 0, false);
      s->kernels->rotate_columns(&d, &inward, 1, 0, false);
      rotate_middle(a, d, a.rows, w->chains[SECOND_OUTWARD].rotations[0]);
      s->kernels->rotate_columns(&d, &outward, 1, 0, false);
      s->kernels->rotate_columns(&a, &w->chains[FIRST_OUTWARD], 1, 0, false);
    }
  }
}

typedef struct {
  Matrix g;
  Index first;
  const Chain *chains;
  Index count;
} RowRotation;

// Each half also has half of the finished columns.
static void rotate_rows_half(Job *job, const void *context, int half) {
  const RowRotation *r = context;
  Index n = r->g.cols / 2, outer = r->first / 2;
  if (half == 0) {
    rotate_rows(job, column_range(r->g, r->first, n - r->first), r->chains, r->count);
    rotate_rows(job, column_range(r->g, 2 * n - outer, outer), r->chains, r->count);
  } else {
    rotate_rows(job, column_range(r->g, n, n - outer), r->chains, r->count);
  }
}

void settle_backlog(Job *job, const Backlog *b, Side side, Matrix g) {
  Chain chains[MOST_DELAYED * FUNNEL_CHAINS];
  Index count = b->count * FUNNEL_CHAINS, rows = waiting_rows(b);
  for (Index c = 0; c < count; c++)
    chains[c] = b->funnels[c / FUNNEL_CHAINS].chains[c % FUNNEL_CHAINS];
  if (side == LEFT)
    run_halves(job, INFINITY, rotate_rows_half, &(RowRotation){g, b->first, chains, count});
  else
    rotate_columns(job, trailing(g, b->first, 0), chains, count);
  checkpoint(job);
  rotate_columns(job, b->side.x, chains, count);
  checkpoint(job);
  double operations = 6 * (double)(rows * count) * (double)(b->side.a.rows - b->first);
  int parts = count_parts(job, rows, job->host.kernels->strip_rows, operations);
  run_parts(job, parts, settle_rows, &(Settling){job->host.kernels, b, parts});
}
