#include "kernels/gemm.h"

#include "base/team.h"
#include "kernels/kernels.h"

// A block of A, BLOCK_ROWS × BLOCK_DEPTH, stays in the second-level cache while thin panels of B
// pass through the first. An A of up to UNPACKED_ENTRIES is read where it lies.
enum { BLOCK_ROWS = 192, BLOCK_DEPTH = 256, UNPACKED_ENTRIES = 64 * 64 };
enum { LARGEST_WINDOW = 128 };

// A larger Hermitian product is computed only in and above its diagonal blocks of order STAIR.
enum { MOST_AVERAGED = 96, STAIR = 8 };

// Threads divide C at multiples of GRAIN, which every tile and vector divides.
enum { GRAIN = 96 };

// The product of real planes, C := α op(A) op(B) + βC. Column j is wanted down to the row
// j + reach, and on to the end of that stair.
typedef struct {
  double alpha, beta;
  bool transpose_a, transpose_b;
  Matrix a, b, c;
  Index reach;
} Product;

static void apply_beta(double beta, Matrix c) {
  if (beta == 0)
    set_zero(c);
  else if (beta != 1)
    scale_matrix(beta, c);
}

// The rows, or the columns, of C from `first` on, as a product of their own.
static Product part_of(const Product *p, Side side, Index first, Index count) {
  Product part = *p;
  part.reach += side == LEFT ? -first : first;
  if (side == LEFT) {
    part.a = p->transpose_a ? column_range(p->a, first, count) : row_range(p->a, first, count);
    part.c = row_range(p->c, first, count);
  } else {
    part.b = p->transpose_b ? row_range(p->b, first, count) : column_range(p->b, first, count);
    part.c = column_range(p->c, first, count);
  }
  return part;
}

// A product whose rows (LEFT) or columns (RIGHT) are shared out among the job's threads. For a
// matrix product it is the share of the columns k… of op(A), and each part has room to pack them.
typedef struct {
  const Kernels *kernels;
  const Product *product;
  Side side;
  int parts;
  Index k, depth;
  double *packed;
  Index packed_length;
} Sharing;

static Product share_of(const Sharing *s, int part) {
  Index lines = s->side == LEFT ? s->product->c.rows : s->product->c.cols;
  Index first = part_start(lines, GRAIN, s->parts, part);
  return part_of(s->product, s->side, first, part_start(lines, GRAIN, s->parts, part + 1) - first);
}

static void multiply_vector(const Kernels *kernels, Side side, const Product *p) {
  apply_beta(p->beta, p->c);
  if (side == RIGHT)
    kernels->dot_columns(p->alpha, &p->b, p->a.re, p->c.re, p->c.ld);
  else if (p->transpose_a)
    kernels->dot_columns(p->alpha, &p->a, p->b.re, p->c.re, 1);
  else
    kernels->combine_columns(p->alpha, &p->a, p->b.re, p->transpose_b ? p->b.ld : 1, p->c.re);
}

static void multiply_vector_part(const void *context, int part) {
  const Sharing *s = context;
  Product p = share_of(s, part);
  multiply_vector(s->kernels, s->side, &p);
}

// Returns false unless the product is a matrix times a vector that a kernel can read.
static bool multiply_by_vector(Job *job, const Product *p, Index depth) {
  bool is_column = p->c.cols == 1 && !(p->transpose_a && p->transpose_b);
  if (!is_column && !(p->c.rows == 1 && p->transpose_a && !p->transpose_b)) return false;
  Side side = is_column ? LEFT : RIGHT;
  Index lines = p->c.rows * p->c.cols;
  int parts = job->threads > 1 ? count_parts(job, lines, GRAIN, 4 * (double)(lines * depth)) : 1;
  if (parts == 1)
    multiply_vector(job->host.kernels, side, p);
  else
    run_parts(job, parts, multiply_vector_part,
              &(Sharing){.kernels = job->host.kernels, .product = p, .side = side, .parts = parts});
  return true;
}

// Packs rows i… and columns k… of op(A) into strips.
static void pack_block(const Kernels *kernels, const Product *p, Index i, Index k, Index rows,
                       Index depth, double *packed) {
  if (!p->transpose_a) {
    Matrix source = block(p->a, i, k, rows, depth);
    kernels->pack_strips(&source, packed);
    return;
  }
  for (Index top = 0; top < rows; top += kernels->tile_rows) {
    Matrix source = block(p->a, k, i + top, depth, min_index(kernels->tile_rows, rows - top));
    Matrix strip = {packed + top * depth, NULL, source.cols, depth, kernels->tile_rows};
    kernels->transpose(&source, &strip);
  }
}

// Adds the share of that block of op(A) to C. `packed` is NULL if A is read in place.
static void multiply_block(const Kernels *kernels, const Product *p, Index i, Index k, Index rows,
                           Index depth, double *packed) {
  if (packed) pack_block(kernels, p, i, k, rows, depth, packed);
  Tile tile = {.depth = depth,
               .alpha = p->alpha,
               .beta = k == 0 ? p->beta : 1,
               .a_step = packed ? kernels->tile_rows : p->a.ld,
               .b_step = p->transpose_b ? p->b.ld : 1,
               .b_ld = p->transpose_b ? 1 : p->b.ld,
               .c_ld = p->c.ld};
  for (Index j = 0; j < p->c.cols; j += kernels->tile_cols) {
    tile.cols = min_index(kernels->tile_cols, p->c.cols - j);
    tile.b = p->b.re + k * tile.b_step + j * tile.b_ld;
    Index wanted = min_index(rows, (j + tile.cols + p->reach - i + STAIR - 1) / STAIR * STAIR);
    for (Index top = 0; top < wanted; top += kernels->tile_rows) {
      tile.rows = min_index(kernels->tile_rows, wanted - top);
      tile.a = packed ? packed + top * depth : &AT(p->a, i + top, k);
      tile.c = &AT(p->c, i + top, j);
      kernels->multiply_tile(&tile);
    }
  }
}

static void multiply_blocks_part(const void *context, int part) {
  const Sharing *s = context;
  Product p = share_of(s, part);
  for (Index i = 0; i < p.c.rows; i += BLOCK_ROWS)
    multiply_block(s->kernels, &p, i, s->k, min_index(BLOCK_ROWS, p.c.rows - i), s->depth,
                   s->packed + part * s->packed_length);
}

static void multiply_planes(Job *job, const Product *p) {
  const Kernels *kernels = job->host.kernels;
  Index rows = p->c.rows, cols = p->c.cols, depth = p->transpose_a ? p->a.rows : p->a.cols;
  if (multiply_by_vector(job, p, depth)) return;
  if (!p->transpose_a && rows * depth <= UNPACKED_ENTRIES) {
    multiply_block(kernels, p, 0, 0, rows, depth, NULL);
    return;
  }

  Mark start = mark(job);
  Index passes = (depth + BLOCK_DEPTH - 1) / BLOCK_DEPTH, pass_depth = (depth - 1) / passes + 1;
  Index strips = (min_index(rows, BLOCK_ROWS) - 1) / kernels->tile_rows + 1;
  Sharing s = {.kernels = kernels, .side = rows > cols ? LEFT : RIGHT};
  s.parts = count_parts(job, max_index(rows, cols), GRAIN, (double)rows * (double)(cols * depth));
  s.packed_length = strips * kernels->tile_rows * pass_depth;
  s.packed = allocate_uninitialized(job, s.parts * s.packed_length, sizeof(double));

  // Between two checkpoints lies a band of rows that takes some milliseconds.
  Index band = BLOCK_ROWS * max_index(1, 100000000 / (BLOCK_ROWS * pass_depth * cols));
  for (s.k = 0; s.k < depth; s.k += pass_depth)
    for (Index i = 0; i < rows; i += band) {
      Product rows_of_band = part_of(p, LEFT, i, min_index(band, rows - i));
      s.product = &rows_of_band;
      s.depth = min_index(pass_depth, depth - s.k);
      run_parts(job, s.parts, multiply_blocks_part, &s);
      checkpoint(job);
    }
  release(job, start);
}

static void multiply(Job *job, double alpha, Op op_a, Matrix a, Op op_b, Matrix b, double beta,
                     Matrix c, Index reach) {
  Index depth = cols_of(op_a, a);
  if (rows_of(op_a, a) != c.rows || cols_of(op_b, b) != c.cols || rows_of(op_b, b) != depth ||
      (common_field(a, b) == COMPLEX && !c.im))
    fail(job, INVALID_INPUT, "the operands of a product do not fit");
  if (is_empty(c)) return;
  if (depth == 0) {
    apply_beta(beta, c);
    return;
  }

  Product p = {alpha,        beta,         op_a != PLAIN, op_b != PLAIN,
               real_part(a), real_part(b), real_part(c),  reach};
  multiply_planes(job, &p);
  if (!c.im) return;

  // (A₁ + iA₂)(B₁ + iB₂) = A₁B₁ − A₂B₂ + i(A₂B₁ + A₁B₂).
  double sign_a = op_a == ADJOINT ? -1 : 1, sign_b = op_b == ADJOINT ? -1 : 1;
  Matrix a_im = imaginary_part(a), b_im = imaginary_part(b), c_im = imaginary_part(c);
  apply_beta(beta, c_im);
  const Product terms[] = {
      {-sign_a * sign_b * alpha, 1, p.transpose_a, p.transpose_b, a_im, b_im, p.c, reach},
      {sign_a * alpha, 1, p.transpose_a, p.transpose_b, a_im, p.b, c_im, reach},
      {sign_b * alpha, 1, p.transpose_a, p.transpose_b, p.a, b_im, c_im, reach}};
  for (int t = 0; t < 3; t++)
    if (is_present(terms[t].a) && is_present(terms[t].b)) multiply_planes(job, &terms[t]);
}

void gemm(Job *job, double alpha, Op op_a, Matrix a, Op op_b, Matrix b, double beta, Matrix c) {
  multiply(job, alpha, op_a, a, op_b, b, beta, c, c.rows);
}

void gemm_upper(Job *job, double alpha, Op op_a, Matrix a, Op op_b, Matrix b, double beta,
                Matrix c) {
  multiply(job, alpha, op_a, a, op_b, b, beta, c, 0);
}

void gemm_hermitian(Job *job, double alpha, Op op_a, Matrix a, Op op_b, Matrix b, double beta,
                    Matrix c) {
  Index n = c.rows, stair = n <= MOST_AVERAGED ? n : STAIR;
  multiply(job, alpha, op_a, a, op_b, b, beta, c, n <= MOST_AVERAGED ? n : 0);
  for (Index i = 0; i < n; i += stair) {
    Index order = min_index(stair, n - i), rest = n - i - order;
    make_hermitian(block(c, i, i, order, order));
    copy_op(job, ADJOINT, block(c, i, i + order, order, rest), block(c, i + order, i, rest, order));
  }
}

Matrix new_product(Job *job, Op op_a, Matrix a, Op op_b, Matrix b) {
  Matrix c = new_uninitialized(job, rows_of(op_a, a), cols_of(op_b, b), common_field(a, b));
  gemm(job, 1, op_a, a, op_b, b, 0, c);
  return c;
}

// A part of a product whose B is its C, where each part has room to copy GRAIN columns.
static void overwrite_columns_part(const void *context, int part) {
  const Sharing *s = context;
  Product share = share_of(s, part);
  for (Index j = 0; j < share.c.cols; j += GRAIN) {
    Product p = part_of(&share, RIGHT, j, min_index(GRAIN, share.c.cols - j));
    p.b = matrix_over(s->packed + part * s->packed_length, s->depth, p.c.cols, REAL);
    copy_matrix(p.c, p.b);
    multiply_block(s->kernels, &p, 0, 0, s->depth, s->depth, NULL);
  }
}

// A real Q of at most one block, as the windows of a Schur form give. On its right, packing a block
// of A makes the copy that is needed.
static void multiply_by_window(Job *job, Side side, Op op, Matrix q, Matrix a) {
  Mark start = mark(job);
  const Kernels *kernels = job->host.kernels;
  Index lines = side == LEFT ? a.cols : a.rows, tile = kernels->tile_rows;
  Product p = {1, 0, false, op != PLAIN, a, q, a, a.rows};
  if (side == LEFT)
    p = (Product){1, 0, false, false, op == PLAIN ? q : new_op(job, op, q), a, a, a.rows};
  Sharing s = {kernels, &p, side == LEFT ? RIGHT : LEFT, .depth = q.rows};
  s.parts = count_parts(job, lines, GRAIN, (double)lines * (double)(q.rows * q.rows));
  s.packed_length =
      q.rows * ((min_index(lines, side == LEFT ? GRAIN : BLOCK_ROWS) + tile - 1) / tile * tile);
  s.packed = allocate_uninitialized(job, s.parts * s.packed_length, sizeof(double));
  run_parts(job, s.parts, side == LEFT ? overwrite_columns_part : multiply_blocks_part, &s);
  release(job, start);
}

void multiply_in_place(Job *job, Side side, Op op, Matrix q, Matrix a) {
  if (is_empty(a)) return;
  Index lines = side == LEFT ? a.cols : a.rows, order = side == LEFT ? a.rows : a.cols;
  if (!q.im && !a.im && q.rows == order && q.cols == order && order <= LARGEST_WINDOW) {
    multiply_by_window(job, side, op, q, a);
    return;
  }
  for (Index first = 0; first < lines; first += BLOCK_ROWS) {
    Mark start = mark(job);
    Index count = min_index(BLOCK_ROWS, lines - first);
    if (side == LEFT) {
      Matrix panel = column_range(a, first, count);
      gemm(job, 1, op, q, PLAIN, new_copy(job, panel), 0, panel);
    } else {
      Matrix panel = row_range(a, first, count);
      gemm(job, 1, PLAIN, new_copy(job, panel), op, q, 0, panel);
    }
    release(job, start);
  }
}
