#include "hamiltonian/symplectic_forms.h"

#include "hamiltonian/symplectic_reflector.h"
#include "kernels/gemm.h"

// A panel has PANEL reflectors a side. A product with two columns reads CACHED_COLUMNS at a time.
enum { PANEL = 8, CACHED_COLUMNS = 8 };

// The matrix A − XYᴴ, whose update waits for the end of a panel.
typedef struct {
  Matrix a, x, y;
} Deferred;

static Deferred defer(Job *job, Matrix a) {
  Matrix x = new_matrix(job, a.rows, (Index)4 * PANEL, field_of(a));
  Matrix y = new_matrix(job, a.cols, (Index)4 * PANEL, field_of(a));
  return (Deferred){a, column_range(x, 0, 0), column_range(y, 0, 0)};
}

static void catch_up(Job *job, Deferred d) { gemm(job, -1, PLAIN, d.x, ADJOINT, d.y, 1, d.a); }

// Entries `first`… of column j of op(A − XYᴴ), for op PLAIN or ADJOINT.
static Matrix new_line(Job *job, Deferred d, Op op, Index j, Index first) {
  Matrix line = op == PLAIN ? new_copy(job, trailing(column(d.a, j), first, 0))
                            : new_op(job, ADJOINT, trailing(row(d.a, j), 0, first));
  Matrix near = op == PLAIN ? d.x : d.y, far = op == PLAIN ? d.y : d.x;
  gemm(job, -1, PLAIN, trailing(near, first, 0), ADJOINT, row(far, j), 1, line);
  return line;
}

// op(A − XYᴴ)V for a V of two columns that stands on the last indices.
static Matrix new_image(Job *job, Deferred d, Op op, Matrix v) {
  Index first = d.a.rows - v.rows;
  Matrix a = op == PLAIN ? trailing(d.a, 0, first) : trailing(d.a, first, 0);
  Matrix near = op == PLAIN ? d.x : d.y, far = trailing(op == PLAIN ? d.y : d.x, first, 0);
  Matrix image = new_matrix(job, d.a.rows, 2, field_of(a));
  for (Index j = 0; j < a.cols; j += CACHED_COLUMNS) {
    Index count = min_index(CACHED_COLUMNS, a.cols - j);
    for (Index k = 0; k < 2; k++)
      gemm(job, 1, op, column_range(a, j, count), PLAIN,
           op == PLAIN ? block(v, j, k, count, 1) : column(v, k), 1,
           op == PLAIN ? column(image, k) : block(image, j, k, count, 1));
  }
  for (Index k = 0; k < 2; k++)
    gemm(job, -1, PLAIN, near, PLAIN, new_product(job, ADJOINT, far, PLAIN, column(v, k)), 1,
         column(image, k));
  return image;
}

// A := PᴴA = A − V(AᴴVT)ᴴ (LEFT) or A := AP = A − (AVT)Vᴴ (RIGHT), given AᴴV or AV.
static void reflect(Job *job, Deferred *d, Side side, BlockReflector p, Matrix image) {
  Index count = d->x.cols;
  d->x.cols = d->y.cols = count + 2;
  copy_matrix(p.v, trailing(side == LEFT ? d->x : d->y, d->a.rows - p.v.rows, count));
  gemm(job, 1, PLAIN, image, PLAIN, p.t, 0, trailing(side == LEFT ? d->y : d->x, 0, count));
}

// Applies a panel, which acts on the last columns, to the first `rows` rows of A and to a basis.
static void reflect_columns(Job *job, BlockReflector p, Matrix a, Index rows, Matrix basis) {
  Index first = a.cols - p.v.rows;
  if (rows > 0) apply_block_reflector(job, RIGHT, PLAIN, p, block(a, 0, first, rows, p.v.rows));
  if (is_present(basis)) apply_block_reflector(job, RIGHT, PLAIN, p, trailing(basis, 0, first));
}

typedef void Permutation(Job *job, Side side, Matrix a);

static void permute_all(Job *job, Permutation *permute, Matrix a, Matrix u, Matrix v) {
  permute(job, LEFT, a);
  permute(job, RIGHT, a);
  permute(job, RIGHT, u);
  permute(job, RIGHT, v);
}

void t_symplectic_qr(Job *job, Matrix a, Matrix q) {
  Index n = a.rows / 2, steps = min_index(n, a.cols);
  interleave(job, LEFT, a);
  interleave(job, RIGHT, q);
  for (Index k = 0; k < steps; k += PANEL) {
    Mark start = mark(job);
    Index width = min_index(PANEL, steps - k);
    Matrix rest = trailing(a, 2 * k, k);
    BlockReflector p = new_symplectic_block(job, rest.rows, width, field_of(a));
    for (Index j = 0; j < width; j++) {
      Matrix panel = block(rest, 2 * j, j, rest.rows - 2 * j, width - j);
      BlockReflector last = append_symplectic_reflector(job, &p, column(panel, 0));
      apply_block_reflector(job, LEFT, ADJOINT, last, panel);
    }
    apply_block_reflector(job, LEFT, ADJOINT, p, trailing(rest, 0, width));
    if (is_present(q)) apply_block_reflector(job, RIGHT, PLAIN, p, trailing(q, 0, 2 * k));
    release(job, start);
    checkpoint(job);
  }
  deinterleave(job, LEFT, a);
  deinterleave(job, RIGHT, q);
  clear_below(row_range(a, 0, n), 0);
  clear_below(trailing(a, n, 0), -1);
}

// Clears column j below the diagonal, then row j + 1 from column j + 2 on, but for its entry j + 3.
static void urv_step(Job *job, Deferred *d, Index j, BlockReflector *left, BlockReflector *right) {
  Mark start = mark(job);
  BlockReflector p = append_symplectic_reflector(job, left, new_line(job, *d, PLAIN, j, j));
  reflect(job, d, LEFT, p, new_image(job, *d, ADJOINT, p.v));
  if (j + 2 < d->a.rows) {
    Matrix x = new_line(job, *d, ADJOINT, j + 1, j + 2);
    copy_partner(x, x);
    p = append_symplectic_reflector(job, right, x);
    reflect(job, d, RIGHT, p, new_image(job, *d, PLAIN, p.v));
  }
  release(job, start);
}

void t_symplectic_urv(Job *job, Matrix a, Matrix u, Matrix v) {
  Index order = a.rows, n = order / 2;
  permute_all(job, interleave, a, u, v);
  for (Index first = 0; first < order; first += (Index)2 * PANEL) {
    Mark start = mark(job);
    Index rest = order - first;
    Deferred d = defer(job, trailing(a, first, first));
    BlockReflector left = new_symplectic_block(job, rest, PANEL, field_of(a));
    BlockReflector right = new_symplectic_block(job, rest, PANEL, field_of(a));
    for (Index j = 0; j < min_index((Index)2 * PANEL, rest); j += 2)
      urv_step(job, &d, j, &left, &right);
    catch_up(job, d);
    if (first > 0) apply_block_reflector(job, LEFT, ADJOINT, left, block(a, first, 0, rest, first));
    reflect_columns(job, left, a, 0, u);
    reflect_columns(job, right, a, first, v);
    release(job, start);
    report_progress(job, 1 - pow((double)rest / (double)order, 2));
  }
  permute_all(job, deinterleave, a, u, v);
  clear_below(quadrant(a, 0, 0), 0);
  set_zero(quadrant(a, 1, 0));
  for (Index j = 2; j < n; j++) set_zero(block(a, n, n + j, j - 1, 1));
}

// Clears column j from row j + 3 on. NᵀJ = JN, so NᵀV comes from NV without a second product.
static void similarity_step(Job *job, Deferred *d, Index j, BlockReflector *panel) {
  Mark start = mark(job);
  BlockReflector p = append_symplectic_reflector(job, panel, new_line(job, *d, PLAIN, j, j + 2));
  Matrix image = new_image(job, *d, PLAIN, p.v), mirror = new_matrix(job, image.rows, 2, REAL);
  copy_partner(column(image, 1), column(mirror, 0));
  scale_matrix(-1, column(mirror, 0));
  copy_partner(column(image, 0), column(mirror, 1));
  reflect(job, d, LEFT, p, mirror);
  apply_block_reflector(job, LEFT, ADJOINT, p, trailing(image, j + 2, 0));
  reflect(job, d, RIGHT, p, image);
  release(job, start);
}

void skew_hamiltonian_hessenberg(Job *job, Matrix n, Matrix q) {
  Index order = n.rows;
  permute_all(job, interleave, n, q, no_matrix());
  for (Index first = 0; first + 2 < order; first += (Index)2 * PANEL) {
    Mark start = mark(job);
    Index rest = order - first;
    Deferred d = defer(job, trailing(n, first, first));
    BlockReflector panel = new_symplectic_block(job, rest, PANEL, REAL);
    for (Index j = 0; j < min_index((Index)2 * PANEL, rest - 2); j += 2)
      similarity_step(job, &d, j, &panel);
    catch_up(job, d);
    reflect_columns(job, panel, n, first, q);
    release(job, start);
    report_progress(job, 1 - pow((double)rest / (double)order, 2));
  }
  permute_all(job, deinterleave, n, q, no_matrix());
  Matrix f = quadrant(n, 0, 0), d = quadrant(n, 0, 1);
  clear_below(f, 1);
  mirror_upper(d, -1);
  for (Index i = 0; i < d.rows; i++) AT(d, i, i) = 0;
  set_zero(quadrant(n, 1, 0));
  copy_op(job, TRANSPOSED, f, quadrant(n, 1, 1));
}

void multiply_halves(Job *job, Matrix q, Matrix w) {
  if (!is_present(q)) return;
  Matrix second = trailing(q, 0, w.rows);
  multiply_in_place(job, RIGHT, PLAIN, w, column_range(q, 0, w.rows));
  conjugate_matrix(second);
  multiply_in_place(job, RIGHT, PLAIN, w, second);
  conjugate_matrix(second);
}
