// A whole step of doubling on matrices so small that a call for each product would cost more than
// the arithmetic. All blocks are padded with zeros, and have the leading dimension PACKED_LD.
#pragma once

#include "kernels/simd/elimination.h"

enum { SMALL_COLS = 4 };

// C := AB, where B(p, j) = b[p·b_step + j·b_ld], in strips of `vectors` registers.
static ALWAYS_INLINE void multiply_padded(int vectors, Index n, const double *a, const double *b,
                                          Index b_step, Index b_ld, double *c) {
  for (Index i = 0; i < n; i += (Index)vectors * LANES)
    for (Index j = 0; j < n; j += SMALL_COLS) {
      Vector sum[SMALL_COLS][2];
      UNROLLED for (Index k = 0; k < SMALL_COLS; k++) sum[k][0] = sum[k][1] = splat(0);
      for (Index p = 0; p < n; p++) {
        UNROLLED for (Index v = 0; v < vectors; v++) {
          Vector left = load(a + i + v * LANES + p * PACKED_LD);
          UNROLLED for (Index k = 0; k < SMALL_COLS; k++) {
            sum[k][v] = mul_add(left, splat(b[p * b_step + (j + k) * b_ld]), sum[k][v]);
          }
        }
      }
      UNROLLED for (Index k = 0; k < SMALL_COLS; k++) {
        UNROLLED for (Index v = 0; v < vectors; v++) {
          store(c + i + v * LANES + (j + k) * PACKED_LD, sum[k][v]);
        }
      }
    }
}

// C := AB, and C := ABᵀ.
static void multiply_small(Index n, const double *a, const double *b, double *c) {
  if (n > LANES)
    multiply_padded(2, n, a, b, 1, PACKED_LD, c);
  else
    multiply_padded(1, n, a, b, 1, PACKED_LD, c);
}

static void multiply_small_transposed(Index n, const double *a, const double *b, double *c) {
  if (n > LANES)
    multiply_padded(2, n, a, b, PACKED_LD, 1, c);
  else
    multiply_padded(1, n, a, b, PACKED_LD, 1, c);
}

// The columns of the square of Aᵀ whose first entry is (i, j).
static ALWAYS_INLINE void load_transposed(Index n, const double *a, Index i, Index j,
                                          Vector v[LANES]) {
  UNROLLED for (Index k = 0; k < LANES; k++) {
    v[k] = i + k < n ? load(a + j + (i + k) * PACKED_LD) : splat(0);
  }
  transpose_vectors(v);
}

static void transpose_small(Index n, const double *a, double *b) {
  for (Index j = 0; j < n; j += LANES)
    for (Index i = 0; i < n; i += LANES) {
      Vector v[LANES];
      load_transposed(n, a, i, j, v);
      UNROLLED for (Index k = 0; k < LANES; k++) store(b + i + (j + k) * PACKED_LD, v[k]);
    }
}

// B += (A + Aᵀ)/2.
static void add_symmetric_part(Index n, const double *a, double *b) {
  for (Index j = 0; j < n; j += LANES)
    for (Index i = 0; i < n; i += LANES) {
      Vector v[LANES];
      load_transposed(n, a, i, j, v);
      UNROLLED for (Index k = 0; k < LANES; k++) {
        Index at = i + (j + k) * PACKED_LD;
        if (j + k < n) store(b + at, mul_add(splat(0.5), add(v[k], load(a + at)), load(b + at)));
      }
    }
}

static void copy_small(Index n, const double *a, double *b) {
  for (Index j = 0; j < n; j++)
    for (Index i = 0; i < n; i += LANES) store(b + i + j * PACKED_LD, load(a + i + j * PACKED_LD));
}

static double small_square_norm(Index n, const double *a) {
  Vector sum = splat(0);
  for (Index i = 0; i < n; i += LANES)
    for (Index j = 0; j < n; j++) {
      Vector x = load(a + i + j * PACKED_LD);
      sum = mul_add(x, x, sum);
    }
  return sum_lanes(sum);
}

static bool simd_double_map(Index n, bool with_g, double *packed, double squares[3]) {
  double *a = packed, *g = a + MOST_PACKED, *h = g + MOST_PACKED;
  Index height = padded_order(n);
  double *first = packed + PACKED_LD * height, *second = first + MOST_PACKED,
         *third = second + MOST_PACKED;
  double *a_over_w = a, *h_over_w = h;
  if (with_g) {

    Matrix stack = {first + PACKED_LD * height, NULL, 3 * height, n, PACKED_LD};
    a_over_w = stack.re + height;
    h_over_w = a_over_w + height;
    multiply_small(n, g, h, stack.re);
    for (Index j = 0; j < n; j++) {
      double *top = &AT(stack, j / LANES * LANES, j);
      static const double unit[2 * MOST_PACKED] = {[MOST_PACKED] = 1};
      store(top, add(load(top), load(unit + MOST_PACKED - j % LANES)));
    }
    copy_small(n, a, a_over_w);
    copy_small(n, h, h_over_w);
    if (!simd_eliminate(&stack)) return false;
    multiply_small(n, a_over_w, g, first);
    multiply_small_transposed(n, first, a, second);
    add_symmetric_part(n, second, g);
  }
  transpose_small(n, a, first);
  multiply_small(n, h_over_w, a, second);
  multiply_small(n, first, second, third);
  add_symmetric_part(n, third, h);
  multiply_small(n, a_over_w, a, first);
  copy_small(n, first, a);
  squares[0] = small_square_norm(n, a);
  squares[1] = small_square_norm(n, h);
  squares[2] = small_square_norm(n, third);
  return true;
}
