// The kernels, written once for any vector type. The including file defines
//
//   Vector, LANES           a register, and how many doubles it holds
//   TILE_VECTORS, TILE_COLS the tile of a product that stays in registers (at most 4 vectors high)
//   STRIP_VECTORS           the height of the strip that a chain of rotations carries (4)
//   FUSED                   1 if mul_add and mul_sub round only once
//   splat, load, store      with load_first and store_first for the first 1 to LANES entries
//   add, mul, quotient      mul_add(a, b, c) = c + ab and mul_sub(a, b, c) = c − ab
//   difference, magnitude   a − b and |a|
//   join_lanes(k, a, b)     the first k lanes of a and the others of b, for a constant k
//   choose_lanes(m, a, b)   a where m is negative, b where it is positive
//   shift_lanes(a, b)       the last lane of a, and then those of b but the last
//   gather_lanes            a load of entries that have only just been computed, one by one
//   all_below(a, b)         whether a < b in every lane
//   square_root, sum_lanes, transpose_vectors
//   scalar_mul_add          c + ab for doubles, fused where that is one instruction
#pragma once

// The top of a column: `vectors` registers, of which the last holds `tail` entries. Loops over a
// strip unroll because `vectors` is a constant wherever a kernel's body is inlined.
typedef struct {
  int vectors;
  Index tail;
} Strip;

static ALWAYS_INLINE Strip strip_of(int vectors, Index rows) {
  return (Strip){vectors, rows - (Index)(vectors - 1) * LANES};
}

static ALWAYS_INLINE Vector load_strip(Strip strip, const double *p, Index v) {
  bool whole = v + 1 < strip.vectors || strip.tail == LANES;
  return whole ? load(p + v * LANES) : load_first(p + v * LANES, strip.tail);
}

static ALWAYS_INLINE void store_strip(Strip strip, double *p, Index v, Vector x) {
  if (v + 1 < strip.vectors || strip.tail == LANES)
    store(p + v * LANES, x);
  else
    store_first(p + v * LANES, x, strip.tail);
}

// Calls body(strip, …) with a strip of constant height for these rows, at most `most` vectors.
#define WITH_STRIP(rows, most, body, ...)                                                          \
  do {                                                                                             \
    if ((rows) == (Index)(most)*LANES)                                                             \
      body((Strip){most, LANES}, __VA_ARGS__);                                                     \
    else if ((most) > 3 && (rows) > (Index)3 * LANES)                                              \
      body(strip_of(4, rows), __VA_ARGS__);                                                        \
    else if ((most) > 2 && (rows) > (Index)2 * LANES)                                              \
      body(strip_of(3, rows), __VA_ARGS__);                                                        \
    else if ((rows) > LANES)                                                                       \
      body(strip_of(2, rows), __VA_ARGS__);                                                        \
    else                                                                                           \
      body(strip_of(1, rows), __VA_ARGS__);                                                        \
  } while (0)

enum { TILE_ROWS = TILE_VECTORS * LANES, STRIP_ROWS = STRIP_VECTORS * LANES };

#include "kernels/simd/bulges.h"
#include "kernels/simd/doubled.h"
#include "kernels/simd/doubling.h"
#include "kernels/simd/elimination.h"
#include "kernels/simd/interleaved.h"
#include "kernels/simd/level2.h"
#include "kernels/simd/level3.h"
#include "kernels/simd/reflections.h"
#include "kernels/simd/rotations.h"
#include "kernels/simd/two_sided.h"

#define KERNEL_TABLE(set_name, narrower_set)                                                       \
  {                                                                                                \
    .name = (set_name), .tile_rows = TILE_ROWS, .tile_cols = TILE_COLS, .strip_rows = STRIP_ROWS,  \
    .multiply_doubled = simd_multiply_doubled, .eliminate = simd_eliminate,                        \
    .double_map = simd_double_map, .multiply_tile = simd_multiply_tile,                            \
    .pack_strips = simd_pack_strips, .combine_columns = simd_combine_columns,                      \
    .dot_columns = simd_dot_columns, .dot = simd_dot,                                              \
    .rotate_vector_twice = simd_rotate_vector_twice, .multiply_skew = simd_multiply_skew,          \
    .gather_weight = simd_gather_weight, .axpy = simd_axpy, .transpose = simd_transpose,           \
    .substitute = simd_substitute, .reflect = simd_reflect, .rotate_columns = simd_rotate_columns, \
    .descend_triangle = simd_descend_triangle, .pass_rotation = simd_pass_rotation,                \
    .ascend_triangle = simd_ascend_triangle, .rotate_square = simd_rotate_square,                  \
    .interleaved = INTERLEAVED, .narrower = (narrower_set),                                        \
    .sweep_interleaved = simd_sweep_interleaved, .advance_bulges = simd_advance_bulges,            \
    .reflect_rows = simd_reflect_rows,                                                             \
  }
