#include "base/team.h"
#include "kernels/kernels.h"

Rotation rotation_toward_scaled(Complex x, Complex y) {
  if (c_is_zero(y)) return no_rotation();
  Complex phase = c_phase(x); // taken first: the scaling may flush x to zero
  int shift = -exponent_of(larger(larger(fabs(x.re), fabs(x.im)), larger(fabs(y.re), fabs(y.im))));
  x = c_ldexp(x, shift);
  y = c_ldexp(y, shift);
  double r = sqrt(c_abs2(x) + c_abs2(y));
  return (Rotation){c_abs(x) / r, c_div(c_mul(y, c_conj(phase)), c_real(r))};
}

// (x, y) := (cx + sy, cy − s̄x) for `count` pairs of entries, `step` apart.
static void rotate_lines(Matrix a, Index x, Index y, Index step, Index count, Rotation g) {
  if (!a.im) {
    for (Index i = 0; i < count; i++, x += step, y += step) {
      double first = a.re[x], second = a.re[y];
      a.re[x] = g.c * first + g.s.re * second;
      a.re[y] = g.c * second - g.s.re * first;
    }
    return;
  }
  for (Index i = 0; i < count; i++, x += step, y += step) {
    Complex first = entry(a, x, 0), second = entry(a, y, 0);
    set_entry(a, x, 0, c_add(c_scale(g.c, first), c_mul(g.s, second)));
    set_entry(a, y, 0, c_sub(c_scale(g.c, second), c_mul(c_conj(g.s), first)));
  }
}

void rotate_column_pair(Matrix a, Index x, Index y, Rotation g) {
  rotate_lines(a, x * a.ld, y * a.ld, 1, a.rows, g);
}

void rotate_row_pair(Matrix a, Index x, Index y, Rotation g) {
  rotate_lines(a, x, y, a.ld, a.cols, conjugate_rotation(g));
}

void rotate_vector(Matrix v, Chain chain) {
  double *x = &AT(v, chain.first, 0), carried = *x;
  for (Index i = 0; i < chain.count; i++, x += chain.step) {
    double c = chain.rotations[i].c, s = chain.rotations[i].s.re, y = x[chain.step];
    *x = c * carried + s * y;
    carried = c * y - s * carried;
  }
  *x = carried;
}

void gather_weight(const Job *job, Chain chain, Matrix v) {
  for (Index i = 0; i < chain.count; i++) {
    Chain rest = subchain(chain, i, chain.count - i);
    if (!v.im) i += job->host.kernels->gather_weight(&rest, &AT(v, rest.first, 0));
    if (i == chain.count) break;
    Index x = chain.first + i * chain.step, y = x + chain.step;
    chain.rotations[i] = flipped_rotation(rotation_toward(entry(v, y, 0), entry(v, x, 0)));
    rotate_row_pair(v, x, y, chain.rotations[i]);
    set_entry(v, x, 0, c_real(0));
  }
}

// Chains on a matrix, whose other dimension is cut into parts.
typedef struct {
  const Kernels *kernels;
  Matrix a;
  const Chain *chains;
  Index count, origin;
  int parts;
  double *strips; // for rows: room for one transposed strip in each part
} Rotating;

static int count_rotating_parts(const Job *job, Index lines, const Chain *chains, Index count) {
  double rotations = 0;
  for (Index k = 0; k < count; k++) rotations += (double)chains[k].count;
  return count_parts(job, lines, job->host.kernels->strip_rows, 6 * rotations * (double)lines);
}

static void rotate_columns_part(const void *context, int part) {
  const Rotating *r = context;
  Index grain = r->kernels->strip_rows, first = part_start(r->a.rows, grain, r->parts, part);
  Matrix rows = row_range(r->a, first, part_start(r->a.rows, grain, r->parts, part + 1) - first);
  r->kernels->rotate_columns(&rows, r->chains, r->count, 0, false);
}

void rotate_columns(Job *job, Matrix a, const Chain *chains, Index count) {
  if (is_empty(a)) return;
  int parts = job->threads > 1 ? count_rotating_parts(job, a.rows, chains, count) : 1;
  if (parts == 1)
    job->host.kernels->rotate_columns(&a, chains, count, 0, false);
  else
    run_parts(job, parts, rotate_columns_part,
              &(Rotating){job->host.kernels, a, chains, count, 0, parts, NULL});
}

static void transpose_planes(const Kernels *kernels, Matrix a, Matrix b) {
  kernels->transpose(&a, &b);
  if (!a.im) return;
  Matrix a_im = imaginary_part(a), b_im = imaginary_part(b);
  kernels->transpose(&a_im, &b_im);
}

// Rows are not contiguous, so each strip of columns is transposed into the cache, rotated there
// as columns, and transposed back.
static void rotate_rows_part(const void *context, int part) {
  const Rotating *r = context;
  Index height = r->a.rows, width = r->kernels->strip_rows;
  Index end = part_start(r->a.cols, width, r->parts, part + 1);
  double *storage = r->strips + part * width * height * (r->a.im ? 2 : 1);
  for (Index j = part_start(r->a.cols, width, r->parts, part); j < end; j += width) {
    Matrix strip = column_range(r->a, j, min_index(width, end - j));
    Matrix turned = row_range(matrix_over(storage, width, height, field_of(strip)), 0, strip.cols);
    transpose_planes(r->kernels, strip, turned);
    r->kernels->rotate_columns(&turned, r->chains, r->count, r->origin, true);
    transpose_planes(r->kernels, turned, strip);
  }
}

void rotate_rows(Job *job, Matrix a, const Chain *chains, Index count) {
  if (a.cols == 0) return;
  Index top = a.rows, bottom = -1;
  for (const Chain *chain = chains; chain < chains + count; chain++) {
    if (chain->count == 0) continue;
    Index last = chain->first + chain->count * chain->step;
    top = min_index(top, min_index(chain->first, last));
    bottom = max_index(bottom, max_index(chain->first, last));
  }
  if (bottom < top) return;
  int parts = job->threads > 1 ? count_rotating_parts(job, a.cols, chains, count) : 1;

  // Rows that no rotation touches are taken along if that makes whole, aligned cache lines.
  top = max_index(0, top - (Index)((uintptr_t)&AT(a, top, 0) / sizeof(double) % 8));
  bottom = min_index(a.rows - 1, bottom + (7 - (bottom - top) % 8));
  Rotating r = {
      job->host.kernels, row_range(a, top, bottom - top + 1), chains, count, top, parts, NULL};
  Mark start = mark(job);
  r.strips = allocate_uninitialized(job, r.parts * r.kernels->strip_rows * r.a.rows,
                                    (a.im ? 2 : 1) * sizeof(double));
  if (r.parts == 1)
    rotate_rows_part(&r, 0);
  else
    run_parts(job, r.parts, rotate_rows_part, &r);
  release(job, start);
}
