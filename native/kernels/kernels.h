// The innermost loops, one table for each instruction set. Solvers reach them through the other
// headers of this folder.
#pragma once

#include "kernels/entrywise.h"
#include "kernels/rotation.h"

// One tile of C := αAB + βC, where A(i, p) = a[i + p·a_step] and B(p, j) = b[p·b_step + j·b_ld].
// With β = 0, C is not read.
typedef struct {
  Index rows, cols, depth;
  double alpha, beta;
  const double *a, *b;
  Index a_step, b_step, b_ld;
  double *c;
  Index c_ld;
} Tile;

enum { MOST_ELIMINATED = 40 };

// A small map of doubling is packed as [A; G; H] in blocks of MOST_PACKED rows, at the start of
// 3 · padded_order(n) columns of zeros.
enum { MOST_PACKED = 16, PACKED_LD = 3 * MOST_PACKED };

static inline Index padded_order(Index n) {
  return n <= MOST_PACKED / 2 ? MOST_PACKED / 2 : MOST_PACKED;
}

// Real double-shift bulges, three lines apart, in an oriented product (see periodic/product.h). A
// bulge at j is moved by a pair of rotations: one on the lines (j + 1, j + 2), then one on (j, j +
// 1).
typedef struct {
  Index period;
  const Matrix *factors;
  const int *signs;
  Index top, bottom;      // only these rows and columns are updated
  Index first, last;      // the unreduced block, with last ≥ j + 2
  Index lead, count;      // the j of the lowest bulge, and how many there are
  const double *entering; // the column that starts a bulge at `first`
  // Rotation r of bulge b in space k goes to log[k·space_step + (2b + r)·log_step].
  Rotation *log;
  Index space_step, log_step;
} Bulges;

// One real double-shift sweep through such a product. The factors share one packed array, where
// entry (i, j) of factor k is at k + interleaved · packed_position(i, j). It has zeros below each
// factor's band, and for each k past the period.
typedef struct {
  double *factors;
  Index period;
  const int *signs;
  Index first, last; // the unreduced block, of three rows or more
  Index top, right;  // the first row and the last column that are updated
  double entering[3];
  // NULL, or room for the rotations of each step: c and s of the lower, then of the upper one,
  // each interleaved by space. The last step has only an upper one.
  double *log;
} InterleavedSweep;

// Column j has room for the rows 0 to j + 3.
static inline Index packed_position(Index i, Index j) { return i + (j * (j + 7) >> 1); }

typedef struct Kernels {
  const char *name;
  Index tile_rows, tile_cols;     // the largest Tile
  Index strip_rows;               // how many rows a chain of rotations carries in registers
  Index interleaved;              // how many factors an InterleavedSweep has room for
  const struct Kernels *narrower; // a set with shorter vectors that runs wherever this one does

  void (*multiply_tile)(const Tile *tile);
  // C + C_low += αAB in doubled precision, for a tile of any size with α = ±1 and b_step = 1.
  void (*multiply_doubled)(const Tile *tile, double *c_low);
  // [W; X] := [scratch; XW⁻¹] for a W of at most MOST_ELIMINATED columns; false if it is singular.
  bool (*eliminate)(const Matrix *stack);
  // With W = I + GH: G += AW⁻¹GAᵀ, H += AᵀHW⁻¹A and A := AW⁻¹A. Gives the squared norms of A, H and
  // the change in H; false if W is singular.
  bool (*double_map)(Index n, bool with_g, double *packed, double squares[3]);
  // Lays A out in strips of tile_rows rows, each contiguous.
  void (*pack_strips)(const Matrix *a, double *packed);
  // y += αAx, and y += αAᵀx.
  void (*combine_columns)(double alpha, const Matrix *a, const double *x, Index x_step, double *y);
  void (*dot_columns)(double alpha, const Matrix *a, const double *x, double *y, Index y_step);
  // y += αMx for a skew M, of which only the strict upper triangle is read.
  void (*multiply_skew)(double alpha, const Matrix *m, const double *x, double *y);
  // xᵀy, and y += αx.
  double (*dot)(Index count, const double *x, const double *y);
  void (*axpy)(Index count, double alpha, const double *x, double *y);
  // B := Aᵀ.
  void (*transpose)(const Matrix *a, const Matrix *b);
  // X := XU⁻¹ for the upper triangular U(i, j) = u[i·u_step + j·u_ld]. Steps may be negative.
  void (*substitute)(const Matrix *x, const double *u, Index u_step, Index u_ld, bool unit);
  // A := (I − τvvᵀ)A.
  void (*reflect)(const Matrix *a, const double *v, double tau);
  // A := A(I − τvvᵀ).
  void (*reflect_rows)(const Matrix *a, const double *v, double tau);
  // A := AG₁G₂⋯, with line `origin` of the chains as column 0; or the same with each G conjugated.
  void (*rotate_columns)(const Matrix *a, const Chain *chains, Index count, Index origin,
                         bool conjugate);
  // v := Gᵀv, or v := Gv with `undo`, for two real chains of one length that share no line.
  void (*rotate_vector_twice)(double *v, const Chain chains[2], bool undo);
  // The real case of gather_weight, as far as its squares are in range. Returns how far that is.
  Index (*gather_weight)(const Chain *chain, double *v);
  // The real cases of kernels/passage.h and kernels/two_sided.h. A chain spans the whole view.
  Rotation (*pass_rotation)(const Matrix *t, Side entry, Index j, Rotation in);
  // A descending chain enters on the right, and an ascending one on the left. If `out` is NULL, the
  // triangle is that of a skew matrix, which takes the chain on both sides. A descent can be
  // resumed: it has passed the leading block of the order `done` + 1, which is less by a multiple
  // of 8.
  void (*descend_triangle)(const Matrix *t, Index done, const Rotation *in, Rotation *out);
  void (*ascend_triangle)(const Matrix *t, const Rotation *in, Rotation *out);
  // The first column does not take the left chain, nor the last row the right one: they must have
  // had it before if descending and ascending respectively, and else are given it afterwards.
  void (*rotate_square)(const Matrix *a, int step, const Rotation *left, const Rotation *right);
  // Takes each bulge once round the product.
  void (*advance_bulges)(const Bulges *bulges);
  void (*sweep_interleaved)(const InterleavedSweep *sweep);
} Kernels;

// The sets that this processor runs, slowest first. Returns how many.
enum { MOST_KERNEL_SETS = 3 };
int available_kernels(const Kernels *sets[MOST_KERNEL_SETS]);
