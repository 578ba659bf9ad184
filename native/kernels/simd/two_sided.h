// Two real chains of one direction, on the rows and on the columns of a block, in one pass over it.
// Each tile is transposed in registers for its rows' sake.
//
// The rotation at *position* p acts on the lines (p, p + 1). A descending chain carries line p to
// it and leaves line p finished; an ascending one carries line p + 1 and leaves that finished. So a
// tile is stored one line away from where it was loaded. The carried row is a register, and the
// carried column lies in the block. Descending, rows are rotated before columns; ascending, after.
#pragma once

#include "kernels/simd/corners.h"

enum { LARGEST_CACHED_TRIANGLE = 400 };

// The rotations at the position p are left[p·step] and right[p·step].
typedef struct {
  double *a;
  Index ld;
  const Rotation *left, *right;
} Tiling;

static ALWAYS_INLINE Tiling tiling_of(int step, const Matrix *a, const Rotation *left,
                                      const Rotation *right) {
  if (step > 0) return (Tiling){a->re, a->ld, left, right};
  return (Tiling){a->re, a->ld, left + a->rows - 2, right + a->cols - 2};
}

static ALWAYS_INLINE Tiling tiling_from(int step, Tiling t, Index i, Index j) {
  return (Tiling){t.a + i + j * t.ld, t.ld, t.left + i * step, t.right + j * step};
}

static ALWAYS_INLINE void load_tile(const double *a, Index ld, Index rows, Index cols,
                                    Vector v[LANES]) {
  UNROLLED for (Index p = 0; p < LANES; p++) {
    v[p] = p < cols ? load_strip(strip_of(1, rows), a + p * ld, 0) : splat(0);
  }
}

static ALWAYS_INLINE void store_tile(double *a, Index ld, Index rows, Index cols,
                                     const Vector v[LANES]) {
  UNROLLED for (Index p = 0; p < LANES; p++) {
    if (p < cols) store_strip(strip_of(1, rows), a + p * ld, 0, v[p]);
  }
}

// (line, carried) := (c·carried + s·line, c·line − s·carried).
static ALWAYS_INLINE void carry_past(const Rotation *g, Vector *line, Vector *carried) {
  Vector c = splat(g->c), s = splat(g->s.re), y = *line;
  *line = mul_add(c, *carried, mul(s, y));
  *carried = mul_sub(s, *carried, mul(c, y));
}

// A tile is loaded, takes the rotations of one side, is turned, takes those of the other side, and
// is stored.
static ALWAYS_INLINE void open_tile(int step, Tiling t, Index rows, Index cols, Vector v[LANES]) {
  load_tile(step > 0 ? t.a + 1 + t.ld : t.a, t.ld, rows, cols, v);
  if (step > 0) transpose_vectors(v);
}

static ALWAYS_INLINE void close_tile(int step, Tiling t, Index rows, Index cols, Vector v[LANES]) {
  if (step < 0) transpose_vectors(v);
  store_tile(step > 0 ? t.a : t.a + 1 + t.ld, t.ld, rows, cols, v);
}

// The rotations of the rows of one tile and of the columns of another, either of which may be NULL.
// They take turns, as each waits for the last of its own chain.
static ALWAYS_INLINE void carry_across(int step, Index rows, Index cols, Tiling of_rows,
                                       Vector *transposed, Vector *row, Tiling t, Vector *v) {
  Strip strip = strip_of(1, rows);
  Vector column = v ? load_strip(strip, t.a + (step > 0 ? 0 : cols * t.ld), 0) : splat(0);
  UNROLLED for (Index k = 0; k < LANES; k++) {
    Index p = step > 0 ? k : LANES - 1 - k;
    if (transposed && p < rows) carry_past(of_rows.left + p * step, &transposed[p], row);
    if (v && p < cols) carry_past(t.right + p * step, &v[p], &column);
  }
  if (v) store_strip(strip, t.a + (step > 0 ? cols * t.ld : 0), 0, column);
}

// The first side of tile u, and the second of tile v.
static ALWAYS_INLINE void advance_tiles(int step, Index rows, Index cols, Tiling at_u, Vector *u,
                                        Tiling at_v, Vector *v, Vector *row) {
  if (u) open_tile(step, at_u, rows, cols, u);
  if (step > 0)
    carry_across(step, rows, cols, at_u, u, row, at_v, v);
  else
    carry_across(step, rows, cols, at_v, v, row, at_u, u);
  if (v) close_tile(step, at_v, rows, cols, v);
  if (u) transpose_vectors(u);
}

// `count` tiles of one height, one above the other, starting with that at t.
static ALWAYS_INLINE void rotate_tiles(int step, Tiling t, Index count, Index rows, Index cols,
                                       Vector *row) {
  Vector u[LANES], v[LANES];
  advance_tiles(step, rows, cols, t, v, t, NULL, row);
  for (; count > 1; count--) {
    Tiling next = tiling_from(step, t, step * rows, 0);
    if (t.ld > LARGEST_CACHED_TRIANGLE) { // the next strip
      UNROLLED for (Index p = 0; p < LANES; p++)
          PREFETCH(t.a + (p + step * LANES + (step > 0)) * t.ld);
    }
    advance_tiles(step, rows, cols, next, u, t, v, row);
    UNROLLED for (int p = 0; p < LANES; p++) v[p] = u[p];
    t = next;
  }
  advance_tiles(step, rows, cols, t, NULL, t, v, row);
}

// The first `rows` positions of some columns. Tiles end at the last, so only the top one is short.
static ALWAYS_INLINE void rotate_tile_stack(int step, Tiling t, Index rows, Index cols,
                                            Vector *carried_row) {
  Index odd = rows % LANES, start = step > 0 ? odd : rows - LANES;
  if (step > 0 && odd > 0) rotate_tiles(step, t, 1, odd, cols, carried_row);
  if (rows >= LANES)
    rotate_tiles(step, tiling_from(step, t, start, 0), rows / LANES, LANES, cols, carried_row);
  if (step < 0 && odd > 0) rotate_tiles(step, t, 1, odd, cols, carried_row);
}

// The entries 1 to `count` of the first row.
static ALWAYS_INLINE Vector load_carried_row(Tiling t, Index count) {
  double entries[LANES];
  UNROLLED for (Index p = 0; p < LANES; p++) entries[p] = p < count ? t.a[(p + 1) * t.ld] : 0;
  return load(entries);
}

static ALWAYS_INLINE void store_carried_row(Tiling t, Index count, Vector row) {
  double entries[LANES];
  store(entries, row);
  UNROLLED for (Index p = 0; p < LANES; p++) {
    if (p < count) t.a[(p + 1) * t.ld] = entries[p];
  }
}

// Column p of a tile on the diagonal has p entries.
static ALWAYS_INLINE void load_upper_tile(const double *a, Index ld, Index count, Vector v[LANES]) {
  UNROLLED for (Index p = 0; p < LANES; p++) {
    v[p] = p > 0 && p < count ? load_first(a + p * ld, p) : splat(0);
  }
}

static ALWAYS_INLINE void store_upper_tile(double *a, Index ld, Index count,
                                           const Vector v[LANES]) {
  UNROLLED for (Index p = 1; p < LANES; p++) {
    if (p < count) store_first(a + p * ld, v[p], p);
  }
}

// The strict upper triangle of a tile on the diagonal. The rotations at p act together on the entry
// (p, p + 1), which passes from the line that is carried first to the one that is carried second.
// `corners` has its new values; if it is NULL they are the old ones, as in a skew matrix.
static ALWAYS_INLINE void descend_diagonal_tile(Tiling t, Index count, Vector row,
                                                const double *corners) {
  Vector v[LANES], passed = corners ? load(corners) : row, column = splat(0);
  load_upper_tile(t.a + 1 + t.ld, t.ld, count, v);
  transpose_vectors(v);
  UNROLLED for (int p = 0; p < LANES; p++) {
    if (!corners) passed = join_lanes(p, passed, row);
    if (p + 1 < count) carry_past(t.left + p, &v[p], &row);
  }
  transpose_vectors(v);
  UNROLLED for (int p = 0; p < LANES; p++) {
    if (p > 0 && p < count) carry_past(t.right + p, &v[p], &column);
    column = join_lanes(p, column, passed);
  }
  store_upper_tile(t.a, t.ld, count, v);
  store_strip(strip_of(1, count), t.a + count * t.ld, 0, column);
}

// Returns the carried row.
static ALWAYS_INLINE Vector ascend_diagonal_tile(Tiling t, Index count, const double *corners) {
  Vector v[LANES], column = load_strip(strip_of(1, count), t.a + count * t.ld, 0), row = splat(0);
  Vector passed = corners ? load(corners) : column;
  load_upper_tile(t.a, t.ld, count, v);
  UNROLLED for (int p = LANES - 1; p >= 0; p--) {
    if (!corners) passed = join_lanes(p + 1, column, passed);
    if (p > 0 && p < count) carry_past(t.right - p, &v[p], &column);
  }
  transpose_vectors(v);
  UNROLLED for (int p = LANES - 1; p >= 0; p--) {
    if (p + 1 < count) carry_past(t.left - p, &v[p], &row);
    row = join_lanes(p + 1, passed, row);
  }
  transpose_vectors(v);
  store_upper_tile(t.a + 1 + t.ld, t.ld, count, v);
  return row;
}

// The columns of `count` positions from j on, from the first row to the diagonal. The triangle is
// that of a skew matrix if `out` is NULL. Otherwise the rotations of the lines that are carried
// first are not known yet, and are written there.
static ALWAYS_INLINE void rotate_triangle_strip(int step, Tiling t, Index j, Index count,
                                                Rotation *out) {
  Tiling top = tiling_from(step, t, 0, j), diagonal = tiling_from(step, t, j, j);
  double carried[LANES], found[LANES] = {0}, *corners = out ? found : NULL;
  if (step > 0) {
    Vector row = load_carried_row(top, count);
    if (count == LANES) rotate_tile_stack(step, top, j, LANES, &row);
    store(carried, row);
    if (out)
      pass_corners((Frame){diagonal.a, 1, t.ld, carried, corners, 1}, count, diagonal.right,
                   out + j);
    descend_diagonal_tile(diagonal, count, row, corners);
  } else {
    double *last = diagonal.a + count * (t.ld + 1);
    if (out)
      pass_corners((Frame){last, -t.ld, -1, last - 1, corners + count - 1, -1}, count,
                   diagonal.left - (count - 1), out - j - (count - 1));
    Vector row = ascend_diagonal_tile(diagonal, count, corners);
    if (count == LANES) rotate_tile_stack(step, top, j, LANES, &row);
    store_carried_row(top, count, row);
  }
}

// Skew and triangular matrices share their code, for it hardly fits the instruction cache.
static void simd_descend_triangle(const Matrix *a, Index done, const Rotation *in, Rotation *out) {
  Tiling t = tiling_of(1, a, out ? out : in, in);
  Index positions = a->rows - 1, odd = positions % LANES;
  if (done < odd) rotate_triangle_strip(1, t, 0, odd, out);
  for (Index j = max_index(done, odd); j < positions; j += LANES)
    rotate_triangle_strip(1, t, j, LANES, out);
}

static void simd_ascend_triangle(const Matrix *a, const Rotation *in, Rotation *out) {
  Tiling t = tiling_of(-1, a, in, out ? out : in);
  Index positions = a->rows - 1, odd = positions % LANES;
  if (out) out += positions - 1;
  for (Index j = positions - LANES; j >= 0; j -= LANES) rotate_triangle_strip(-1, t, j, LANES, out);
  if (odd > 0) rotate_triangle_strip(-1, t, 0, odd, out);
}

// Leaves out what the first column owes to the left chain, and the last row to the right one.
static ALWAYS_INLINE void rotate_square(int step, Tiling t, Index positions) {
  Index odd = positions % LANES;
  for (Index k = 0, cols; k < positions; k += cols) {
    cols = odd > 0 && k == (step > 0 ? 0 : positions - odd) ? odd : LANES;
    Index j = step > 0 ? k : positions - cols - k;
    Tiling top = tiling_from(step, t, 0, j), bottom = tiling_from(step, t, positions, j);
    Vector row = load_carried_row(step > 0 ? top : bottom, cols);
    if (cols == LANES)
      rotate_tile_stack(step, top, positions, LANES, &row);
    else
      rotate_tile_stack(step, top, positions, cols, &row);
    store_carried_row(step > 0 ? bottom : top, cols, row);
  }
}

static void simd_rotate_square(const Matrix *a, int step, const Rotation *left,
                               const Rotation *right) {
  if (step > 0)
    rotate_square(1, tiling_of(1, a, left, right), a->rows - 1);
  else
    rotate_square(-1, tiling_of(-1, a, left, right), a->rows - 1);
}
