#include "hamiltonian/backlog.h"

#include "base/team.h"

enum { CACHED_ENTRIES = 48 * 1024 };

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

// Waiting rows of A and D, on the way out in one funnel and on the way in in the next.
typedef struct {
  Matrix a, d;
  const Funnel *last, *next; // either may be NULL
} Round;

// Between two rotations of the middle plane, A and D have nothing to do with each other.
static void rotate_round(Job *job, const void *context, int half) {
  const Round *r = context;
  Index n = r->a.cols, count = 0;
  Chain chains[2];
  if (r->last)
    chains[count++] = half ? refolded(past_the_middle(r->last), n) : r->last->chains[FIRST_OUTWARD];
  if (r->next)
    chains[count++] =
        half ? refolded(r->next->chains[SECOND_INWARD], n) : r->next->chains[FIRST_INWARD];
  rotate_columns(job, half ? r->d : r->a, chains, count);
}

// A block of rows stays in the cache while it takes all the funnels.
static void settle_rows(Job *job, const Backlog *b) {
  Index width = b->side.a.cols - b->first, height = 32 * max_index(1, CACHED_ENTRIES / 32 / width);
  for (Index top = 0; top < waiting_rows(b); top += height) {
    Index rows = min_index(height, waiting_rows(b) - top);
    Round round = {row_range(b->side.a, top, rows), row_range(b->side.d, top, rows), NULL, NULL};
    for (Index i = 0; i <= b->count; i++, round.last = round.next) {
      round.next = i < b->count ? &b->funnels[i] : NULL;
      run_halves(job, 24 * (double)(rows * width), rotate_round, &round);
      if (round.next)
        rotate_middle(round.a, round.d, rows, round.next->chains[SECOND_OUTWARD].rotations[0]);
    }
    checkpoint(job);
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
  Index count = b->count * FUNNEL_CHAINS;
  for (Index c = 0; c < count; c++)
    chains[c] = b->funnels[c / FUNNEL_CHAINS].chains[c % FUNNEL_CHAINS];
  if (side == LEFT)
    run_halves(job, INFINITY, rotate_rows_half, &(RowRotation){g, b->first, chains, count});
  else
    rotate_columns(job, trailing(g, b->first, 0), chains, count);
  checkpoint(job);
  rotate_columns(job, b->side.x, chains, count);
  checkpoint(job);
  settle_rows(job, b);
}
