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

// Each rotation needs only the running sum of squares, so their square roots overlap in time.
static Index gather_real_weight(Chain chain, double *v) {
  double weight = *v, square = weight * weight;
  Index i = 0;
  for (; i < chain.count && weight != 0; i++, v += chain.step) {
    double next = v[chain.step];
    square += next * next;
    if (!is_safe_square(square)) break;
    double r = sqrt(square);
    chain.rotations[i] = (Rotation){next / r, {-weight / r, 0}};
    *v = 0;
    weight = r;
  }
  *v = weight;
  return i;
}

void gather_weight(Chain chain, Matrix v) {
  for (Index i = 0; i < chain.count; i++) {
    if (!v.im)
      i += gather_real_weight(subchain(chain, i, chain.count - i),
                              &AT(v, chain.first + i * chain.step, 0));
    if (i == chain.count) break;
    Index x = chain.first + i * chain.step, y = x + chain.step;
    chain.rotations[i] = flipped_rotation(rotation_toward(entry(v, y, 0), entry(v, x, 0)));
    rotate_row_pair(v, x, y, chain.rotations[i]);
    set_entry(v, x, 0, c_real(0));
  }
}

void rotate_columns(Job *job, Matrix a, const Chain *chains, Index count) {
  if (!is_empty(a)) job->host.kernels->rotate_columns(&a, chains, count, 0, false);
}

static void transpose_planes(const Kernels *kernels, Matrix a, Matrix b) {
  kernels->transpose(&a, &b);
  if (!a.im) return;
  Matrix a_im = imaginary_part(a), b_im = imaginary_part(b);
  kernels->transpose(&a_im, &b_im);
}

// Rows are not contiguous, so each strip of columns is transposed into the cache, rotated there
// as columns, and transposed back.
void rotate_rows(Job *job, Matrix a, const Chain *chains, Index count) {
  Index top = a.rows, bottom = -1;
  for (const Chain *chain = chains; chain < chains + count; chain++) {
    if (chain->count == 0) continue;
    Index last = chain->first + chain->count * chain->step;
    top = min_index(top, min_index(chain->first, last));
    bottom = max_index(bottom, max_index(chain->first, last));
  }
  if (bottom < top || a.cols == 0) return;

  // Rows that no rotation touches are taken along if that makes whole, aligned cache lines.
  top = max_index(0, top - (Index)((uintptr_t)&AT(a, top, 0) / sizeof(double) % 8));
  bottom = min_index(a.rows - 1, bottom + (7 - (bottom - top) % 8));
  const Kernels *kernels = job->host.kernels;
  Index height = bottom - top + 1, width = kernels->strip_rows;
  Mark start = mark(job);
  double *storage = allocate_uninitialized(job, width * height, (a.im ? 2 : 1) * sizeof(double));
  for (Index j = 0; j < a.cols; j += width) {
    Matrix strip = block(a, top, j, height, min_index(width, a.cols - j));
    Matrix turned = row_range(matrix_over(storage, width, height, field_of(a)), 0, strip.cols);
    transpose_planes(kernels, strip, turned);
    kernels->rotate_columns(&turned, chains, count, top, true);
    transpose_planes(kernels, turned, strip);
  }
  release(job, start);
}
