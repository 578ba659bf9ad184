// The antitriangular form of a skew matrix by orthogonal congruence. In folded indices one
// reflector on k + 1 … 2n − 1 − k leaves column k a single entry, on the antidiagonal.
#include "dense/qr.h"
#include "hamiltonian/side.h"
#include "kernels/gemm.h"
#include "kernels/reflector.h"

// A panel is narrow for small orders, where its own work would otherwise outweigh the rest.
static Index panel_width(Index order) { return order < 400 ? 12 : 32; }

// The reflectors of the columns `first` to `first + count − 1`, on the indices from `first` to
// 2n − 1 − first. K is not touched: it stands for K + VWᵀ − WVᵀ, where w = τKv for each v.
typedef struct {
  Matrix v, w;
  double *tau;
} Panel;

static Panel reduce_panel(Job *job, Matrix k, Index first, Index count) {
  Index lines = k.rows - 2 * first;
  Matrix active = block(k, first, first, k.rows - first, lines);
  Panel p = {new_matrix(job, lines, count, REAL), new_matrix(job, active.rows, count, REAL),
             NEW(job, double, count)};
  Matrix overlaps = new_matrix(job, count, 1, REAL);
  for (Index j = 0; j < count; j++) {
    Index length = lines - 1 - 2 * j;
    Matrix v = block(p.v, j + 1, j, length, 1), w = column(p.w, j), t = row_range(overlaps, 0, j);
    Matrix old_v = column_range(p.v, 0, j), old_w = column_range(p.w, 0, j);
    Matrix near_v = row_range(old_v, j + 1, length), near_w = row_range(old_w, j + 1, length);
    copy_matrix(block(active, j + 1, j, length, 1), v);
    gemm(job, 1, PLAIN, near_v, TRANSPOSED, row(old_w, j), 1, v);
    gemm(job, -1, PLAIN, near_w, TRANSPOSED, row(old_v, j), 1, v);

    Complex beta;
    reverse_rows(v);
    double tau = p.tau[j] = make_reflector(job, v, &beta);
    reverse_rows(v);

    gemm(job, tau, PLAIN, column_range(active, j + 1, length), PLAIN, v, 0, w);
    gemm(job, tau, TRANSPOSED, near_w, PLAIN, v, 0, t);
    gemm(job, 1, PLAIN, old_v, PLAIN, t, 1, row_range(w, 0, lines));
    gemm(job, tau, TRANSPOSED, near_v, PLAIN, v, 0, t);
    gemm(job, -1, PLAIN, old_w, PLAIN, t, 1, w);
  }
  return p;
}

// G := PᵀGP for a G with Gᵀ = sign · G and a P on the indices from `first` on. With P = I − VTVᵀ
// and Y = GVT this is G − sign · VZᵀ − ZVᵀ, where Z = Y − ½V(TᵀVᵀY).
static void reflect_form(Job *job, BlockReflector p, Index first, Matrix g, double sign) {
  Index lines = p.v.rows;
  Matrix vt = new_product(job, PLAIN, p.v, PLAIN, p.t);
  Matrix z = new_product(job, PLAIN, column_range(g, first, lines), PLAIN, vt);
  Matrix inner = row_range(z, first, lines);
  gemm(job, -0.5, PLAIN, p.v, PLAIN, new_product(job, TRANSPOSED, vt, PLAIN, inner), 1, inner);
  gemm(job, -sign, PLAIN, p.v, TRANSPOSED, z, 1, row_range(g, first, lines));
  gemm(job, -1, PLAIN, z, TRANSPOSED, p.v, 1, column_range(g, first, lines));
}

static void reduce_full(Job *job, Matrix k, Matrix g, double sign, Matrix x) {
  Index steps = k.rows / 2 - 1, width = panel_width(k.rows);
  for (Index first = 0; first < steps; first += width) {
    Mark start = mark(job);
    Index lines = k.rows - 2 * first;
    Panel p = reduce_panel(job, k, first, min_index(width, steps - first));
    gemm(job, 1, PLAIN, p.v, TRANSPOSED, p.w, 1, block(k, first, first, lines, p.w.rows));
    gemm(job, -1, PLAIN, p.w, TRANSPOSED, p.v, 1, block(k, first, first, p.w.rows, lines));
    BlockReflector reflector = block_reflector_of(job, p.v, p.tau);
    reflect_form(job, reflector, first, g, sign);
    if (is_present(x))
      apply_block_reflector(job, RIGHT, PLAIN, reflector, column_range(x, first, lines));
    release(job, start);
  }
}

// G := QᵀGQ and X := XQ on the indices from `first` on.
static void apply_qr(Job *job, Qr qr, Index first, Matrix g, Matrix x) {
  if (is_present(g)) {
    qr_apply(job, LEFT, ADJOINT, qr, trailing(g, first, 0));
    qr_apply(job, RIGHT, PLAIN, qr, trailing(g, 0, first));
  }
  if (is_present(x)) qr_apply(job, RIGHT, PLAIN, qr, trailing(x, 0, first));
}

// Reverses the indices from `first` on.
static void reverse_from(Index first, Matrix g, Matrix x) {
  if (is_present(g)) {
    reverse_rows(trailing(g, first, 0));
    reverse_columns(trailing(g, 0, first));
  }
  if (is_present(x)) reverse_columns(trailing(x, 0, first));
}

// Without pivoting, the roundoff on the diagonal of a singular A is magnified by the condition of
// what comes before it. So an entry that is small but not zero calls for a closer look.
static bool hides_rank(ShhSide side) {
  Matrix a = side.a;
  double largest = larger(largest_entry(a), largest_entry(side.d));
  for (Index i = 0; i < a.rows; i++)
    if (AT(a, i, i) != 0 && fabs(AT(a, i, i)) < 1e-6 * largest) return true;
  return false;
}

// Overwrites K, and leaves A and D in the side. If K has its zero block already, one QR
// factorization does the rest.
static void reduce(Job *job, Matrix k, Matrix g, double sign, ShhSide side) {
  Index n = side.a.rows;
  bool is_block_triangular = largest_entry(quadrant(k, 0, 0)) == 0;
  if (!is_block_triangular) reduce_full(job, k, g, sign, side.x);
  copy_matrix(quadrant(k, 1, 0), side.a);
  copy_matrix(quadrant(k, 1, 1), side.d);
  reverse_rows(side.a);
  reverse_from(0, side.d, no_matrix());
  if (is_block_triangular && !has_lower_bandwidth(side.a, 0)) {
    Qr qr = qr_factor(job, side.a);
    apply_qr(job, qr, 0, side.d, no_matrix());
    reverse_from(n, g, side.x);
    apply_qr(job, qr, n, g, side.x);
    reverse_from(n, g, side.x);
  }
  clear_below(side.a, 0);
  make_skew_hermitian(side.d);
}

// Turns the numerical null space of K into the middle indices, and makes K exactly zero there.
// No reflector of the reduction has an entry at those indices, so the zeros stay.
static void isolate_null_space(Job *job, Matrix k, Matrix g, Matrix x) {
  Mark start = mark(job);
  Index order = k.rows;
  Qr qr = qr_factor_pivoted(job, new_copy(job, k), order);
  Index rank = qr_rank(qr, (double)(order + 8) * EPSILON * fabs(AT(qr.factors, 0, 0)));
  rank += rank % 2;
  if (rank < order) {
    qr.count = rank;
    apply_qr(job, qr, 0, k, no_matrix());
    apply_qr(job, qr, 0, g, x);
    set_zero(trailing(k, rank, 0));
    set_zero(trailing(k, 0, rank));
    make_skew_hermitian(k);
    reverse_from(rank / 2, k, no_matrix());
    reverse_from(rank / 2, g, x);
  }
  release(job, start);
}

static void start_afresh(Job *job, Forms forms, Scaling scaling, Matrix k, Matrix g, Matrix x) {
  copy_scaled_form(job, forms.k, scaling.lines, scaling.k, k);
  copy_scaled_form(job, forms.g, scaling.lines, scaling.g, g);
  fold_form(k);
  fold_form(g);
  set_identity(x);
  fold_columns(x);
}

ShhSide new_side(Job *job, Forms forms, Scaling scaling, bool with_x, Matrix g) {
  Index n = g.rows / 2;
  ShhSide side = {.a = new_uninitialized(job, n, n, REAL),
                  .d = new_uninitialized(job, n, n, REAL),
                  .x = with_x ? new_uninitialized(job, 2 * n, 2 * n, REAL) : no_matrix()};
  Mark start = mark(job);
  Matrix k = new_uninitialized(job, 2 * n, 2 * n, REAL);
  start_afresh(job, forms, scaling, k, g, side.x);
  reduce(job, k, g, forms.is_skew ? -1 : 1, side);
  if (hides_rank(side)) {
    start_afresh(job, forms, scaling, k, g, side.x);
    isolate_null_space(job, k, g, side.x);
    reduce(job, k, g, forms.is_skew ? -1 : 1, side);
  }
  release(job, start);
  return side;
}
