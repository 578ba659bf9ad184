// One reflector on the indices j + 1 … 2n − 1 − j leaves column j a single entry, on the
// antidiagonal. Both forms are kept in their upper triangles meanwhile.
#include "hamiltonian/antitriangular.h"

#include "kernels/gemm.h"
#include "kernels/kernels.h"
#include "kernels/reflector.h"

// A panel is narrow for small orders, where its own work would otherwise outweigh the rest.
static Index panel_width(Index order) { return order < 80 ? 8 : order < 700 ? 16 : 32; }

// Reflects the leading columns of K, and returns their product. Until the end K is not touched: it
// stands for K + UŪᵀ, where each reflector gives U the columns (v, w) and Ū the columns (w, −v),
// with w = τKv.
static BlockReflector reduce_panel(Job *job, Matrix k, Index count) {
  Index lines = k.rows;
  Matrix vectors = new_uninitialized(job, lines, count, REAL);
  double *tau = NEW(job, double, count);
  Mark start = mark(job);
  Matrix u = new_matrix(job, lines, 2 * count, REAL),
         twin = new_matrix(job, lines, 2 * count, REAL);
  Matrix overlaps = new_uninitialized(job, 2 * count, 1, REAL);
  for (Index j = 0; j < count; j++) {
    Index length = lines - 1 - 2 * j;
    Matrix old = column_range(u, 0, 2 * j), old_twin = column_range(twin, 0, 2 * j);
    Matrix v = column(u, 2 * j), w = column(u, 2 * j + 1), t = row_range(overlaps, 0, 2 * j);
    Matrix support = row_range(v, j + 1, length);
    for (Index i = j + 1; i <= j + length; i++) AT(v, i, 0) = -AT(k, j, i);
    gemm(job, 1, PLAIN, row_range(old, j + 1, length), TRANSPOSED, row(old_twin, j), 1, support);

    Complex beta;
    reverse_rows(support);
    tau[j] = make_reflector(job, support, &beta);
    reverse_rows(support);

    job->host.kernels->multiply_skew(tau[j], &k, v.re, w.re);
    gemm(job, tau[j], TRANSPOSED, old_twin, PLAIN, v, 0, t);
    gemm(job, 1, PLAIN, old, PLAIN, t, 1, w);
    copy_matrix(v, column(vectors, j));
    copy_matrix(w, column(twin, 2 * j));
    add_scaled(job, -1, v, column(twin, 2 * j + 1));
  }
  gemm_upper(job, 1, PLAIN, u, TRANSPOSED, twin, 1, k);
  release(job, start);
  return block_reflector_of(job, vectors, tau);
}

// G := PᵀGP. With P = I − VTVᵀ and Y = GVT this is G − sign · VZᵀ − ZVᵀ, where
// Z = Y − ½V(TᵀVᵀY).
static void reflect_form(Job *job, Matrix v, Matrix vt, Matrix g, double sign) {
  Index count = v.cols;
  Matrix u = new_matrix(job, g.rows, 3 * count, REAL), z = column_range(u, count, count);
  mirror_upper(g, sign);
  gemm(job, 1, PLAIN, g, PLAIN, vt, 0, z);
  gemm(job, -0.5, PLAIN, v, PLAIN, new_product(job, TRANSPOSED, vt, PLAIN, z), 1, z);
  add_scaled(job, sign, v, column_range(u, 0, count));
  copy_matrix(v, column_range(u, 2 * count, count));
  gemm_upper(job, -1, PLAIN, column_range(u, 0, 2 * count), TRANSPOSED,
             column_range(u, count, 2 * count), 1, g);
}

// A := PᵀA (LEFT) or A := AP.
static void reflect_lines(Job *job, Side side, Matrix v, Matrix vt, Matrix a) {
  if (is_empty(a)) return;
  Mark start = mark(job);
  if (side == LEFT)
    gemm(job, -1, PLAIN, v, PLAIN, new_product(job, TRANSPOSED, vt, PLAIN, a), 1, a);
  else
    gemm(job, -1, PLAIN, new_product(job, PLAIN, a, PLAIN, vt), TRANSPOSED, v, 1, a);
  release(job, start);
}

void reduce_to_antitriangular(Job *job, Matrix k, Matrix g, double sign, Matrix x) {
  Index steps = k.rows / 2 - 1, width = panel_width(k.rows);
  for (Index first = 0; first < steps; first += width) {
    Mark start = mark(job);
    Index lines = k.rows - 2 * first, end = first + lines;
    BlockReflector p =
        reduce_panel(job, block(k, first, first, lines, lines), min_index(width, steps - first));
    Matrix vt = new_product(job, PLAIN, p.v, PLAIN, p.t);
    reflect_lines(job, LEFT, p.v, vt, block(k, first, end, lines, first));
    reflect_lines(job, LEFT, p.v, vt, block(g, first, end, lines, first));
    reflect_lines(job, RIGHT, p.v, vt, block(g, 0, first, first, lines));
    if (is_present(x)) reflect_lines(job, RIGHT, p.v, vt, column_range(x, first, lines));
    reflect_form(job, p.v, vt, block(g, first, first, lines, lines), sign);
    release(job, start);
  }
  mirror_upper(g, sign);
}
