#include "kernels/two_sided.h"

#include "base/team.h"
#include "kernels/kernels.h"

// Two cores share a chain in legs of about this many rotations.
enum { LEG_LENGTH = 64 };

// The diagonal block whose lines the chain touches.
static Matrix spanned_block(Matrix a, Chain chain) {
  return block(a, top_line(chain), top_line(chain), chain.count + 1, chain.count + 1);
}

// What A := GᵀAW does to the rows above that block and to the columns right of it.
static void rotate_beside_block(Job *job, Matrix a, Chain g, Chain w) {
  Index top = top_line(g), end = top + g.count + 1;
  if (top > 0) rotate_columns(job, row_range(a, 0, top), &w, 1);
  if (end < a.cols) rotate_rows(job, trailing(a, 0, end), &g, 1);
}

void rotate_both_sides(Job *job, Matrix a, Chain g, Chain w) {
  if (g.count == 0) return;
  Index top = top_line(g), last = top + g.count;
  Matrix core = spanned_block(a, g), first_column = column(a, top), last_row = row(a, last);
  if (g.step > 0)
    rotate_vector(first_column, g);
  else
    rotate_columns(job, last_row, &w, 1);
  job->host.kernels->rotate_square(&core, (int)g.step, g.rotations, w.rotations);
  if (g.step > 0)
    rotate_columns(job, last_row, &w, 1);
  else
    rotate_vector(first_column, g);
  rotate_beside_block(job, a, g, w);
  rotate_rows(job, column_range(a, 0, top), &g, 1);
  rotate_columns(job, trailing(a, last + 1, 0), &w, 1);
}

// Takes a triangle from the rotation `from` of a chain to the rotation `to`; an ascent is made at
// once. `out` is NULL if the triangle is skew.
static void rotate_triangle(Job *job, Matrix t, Chain in, Rotation *out, Index from, Index to) {
  if (from == to) return;
  Matrix core = spanned_block(t, subchain(in, 0, to));
  if (in.step > 0)
    job->host.kernels->descend_triangle(&core, from, in.rotations, out);
  else
    job->host.kernels->ascend_triangle(&core, in.rotations, out);
  if (to < in.count) return;
  Chain other = {out ? out : in.rotations, in.first, in.step, in.count};
  rotate_beside_block(job, t, in.step > 0 ? other : in, in.step > 0 ? in : other);
}

void rotate_skew_upper(Job *job, Matrix m, Chain w) {
  rotate_triangle(job, m, w, NULL, 0, w.count);
}

typedef struct {
  Matrix t, m;
  Chain in, result;
  Index from[2], to[2]; // for T and for M
} Leg;

static void run_leg(Job *job, const void *context, int half) {
  const Leg *leg = context;
  Index from = leg->from[half], to = leg->to[half];
  if (half == 0) {
    rotate_triangle(job, leg->t, leg->in, leg->result.rotations, from, to);
    return;
  }
  // They come from the other core, and the kernel asks for them too slowly to have them fetched.
  Chain rows = leg->in.step > 0 ? leg->result : leg->in;
  for (Index i = from; i < to; i += 2) PREFETCH(rows.rotations + i);
  rotate_triangle(job, leg->m, rows, NULL, from, to);
}

// On a descent M needs the rotations that T gives, so it follows one leg behind. The legs have
// equal areas.
Chain pass_in_one(Job *job, Matrix t, Matrix m, Chain in, Rotation *out) {
  Index count = in.count, legs = count / LEG_LENGTH;
  Leg leg = {t, m, in, {out, in.first, in.step, count}, {0, 0}, {count, count}};
  if (!is_present(m) || !works_in_halves(job) || legs == 0) {
    rotate_triangle(job, t, in, out, 0, count);
    if (is_present(m)) rotate_skew_upper(job, m, in.step > 0 ? leg.result : in);
  } else if (in.step < 0) {
    run_halves(job, INFINITY, run_leg, &leg);
  } else {
    leg.to[0] = 0;
    for (Index k = 1; k <= legs + 1; k++) {
      leg.from[1] = leg.from[0];
      leg.from[0] = leg.to[1] = leg.to[0];
      Index left = (Index)((double)count * (1 - sqrt((double)k / (double)legs)));
      leg.to[0] = count - max_index(left, 0) / 8 * 8;
      run_halves(job, INFINITY, run_leg, &leg);
    }
  }
  return leg.result;
}
