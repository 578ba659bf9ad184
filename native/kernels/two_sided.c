#include "kernels/two_sided.h"

#include "kernels/kernels.h"

void rotate_beside_block(Job *job, Matrix a, Chain g, Chain w) {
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

void rotate_skew_upper(Job *job, Matrix m, Chain w) {
  if (w.count == 0) return;
  Matrix core = spanned_block(m, w);
  job->host.kernels->rotate_skew(&core, (int)w.step, w.rotations);
  rotate_beside_block(job, m, w, w);
}
