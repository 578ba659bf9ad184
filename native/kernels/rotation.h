// Plane rotations, one at a time and in chains.
#pragma once

#include "base/matrix.h"

// G = [c −s̄; s c] with c real. It acts on two columns as [x y] := [x y]G and on two rows as
// [x; y] := Gᴴ[x; y], so that one rotation on both is a similarity.
typedef struct {
  double c;
  Complex s;
} Rotation;

static inline Rotation no_rotation(void) { return (Rotation){1, {0, 0}}; }

// Gᴴ. It is also G itself, written for its two lines taken in the other order, if G is real.
static inline Rotation inverse_rotation(Rotation g) { return (Rotation){g.c, c_neg(g.s)}; }

// G, written for its two lines taken in the other order.
static inline Rotation flipped_rotation(Rotation g) { return (Rotation){g.c, {-g.s.re, g.s.im}}; }

// The conjugate of G, which does to columns what G does to rows.
static inline Rotation conjugate_rotation(Rotation g) { return (Rotation){g.c, c_conj(g.s)}; }

// rotation_toward for any finite x and y, by way of scaling.
Rotation rotation_toward_scaled(Complex x, Complex y);

// The G whose first column is parallel to (x, y): on two rows it takes (x, y) to (r, 0). It is the
// identity if y = 0.
static inline Rotation real_rotation_toward(double x, double y) {
  double square = x * x + y * y;
  if (y == 0) return no_rotation();
  if (!is_safe_square(square)) return rotation_toward_scaled(c_real(x), c_real(y));
  double r = sqrt(square);
  return (Rotation){x / r, {y / r, 0}};
}

static inline Rotation rotation_toward(Complex x, Complex y) {
  if (x.im == 0 && y.im == 0) return real_rotation_toward(x.re, y.re);
  double xx = c_abs2(x), yy = c_abs2(y);
  if (!(xx > 1e-140 && xx + yy < 1e140)) return rotation_toward_scaled(x, y);
  if (c_is_zero(y)) return no_rotation();
  double scale = 1 / sqrt(xx * (xx + yy)); // 1 / (|x| r)
  return (Rotation){xx * scale, c_scale(scale, c_mul(y, c_conj(x)))};
}

// The G that takes the entries (x, y) of one row, in two columns, to (r, 0).
static inline Rotation column_rotation_toward(Complex x, Complex y) {
  return conjugate_rotation(rotation_toward(x, y));
}

// One rotation on columns (x, y), or on rows (x, y), of the whole view.
void rotate_column_pair(Matrix a, Index x, Index y, Rotation g);
void rotate_row_pair(Matrix a, Index x, Index y, Rotation g);

// Rotation i acts on the lines (first + i·step, first + (i + 1)·step), in that order, and the
// rotations act in the order of i. The step is usually 1 or −1.
typedef struct {
  Rotation *rotations;
  Index first, step, count;
} Chain;

// Rotations `from` to `from + count − 1` of a chain.
static inline Chain subchain(Chain chain, Index from, Index count) {
  return (Chain){chain.rotations + from, chain.first + from * chain.step, chain.step, count};
}

// The lowest index of a line that a chain with the step 1 or −1 touches.
static inline Index top_line(Chain chain) {
  return chain.step > 0 ? chain.first : chain.first - chain.count;
}

// The rotations of a chain with the step 1 or −1 that lie between the lines `top` and `bottom`.
static inline Chain chain_between(Chain chain, Index top, Index bottom) {
  return subchain(chain, chain.step > 0 ? top - chain.first : chain.first - bottom, bottom - top);
}

// v := Gᵀv for one real column.
void rotate_vector(Matrix v, Chain chain);

// Fills the chain with the rotations that, on the rows of the column v, move all its weight into
// the chain's last line; and applies them to v, whose zeros are exact.
void gather_weight(const Job *job, Chain chain, Matrix v);

// A := AG and A := GᴴA, where G is the product of the chains in their order. Many chains at once
// cost far less than one after another, above all on rows.
void rotate_columns(Job *job, Matrix a, const Chain *chains, Index count);
void rotate_rows(Job *job, Matrix a, const Chain *chains, Index count);
