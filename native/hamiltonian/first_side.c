// The first side of an unfactored S: in folded indices, K is made antitriangular.
#include "base/team.h"
#include "dense/qr.h"
#include "hamiltonian/antitriangular.h"
#include "hamiltonian/side.h"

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
  bool is_block_triangular = has_lower_bandwidth(quadrant(k, 0, 0), 0); // as the block is skew
  if (!is_block_triangular) reduce_to_antitriangular(job, k, g, sign, side.x);
  copy_op(job, TRANSPOSED, quadrant(k, 0, 1), side.a);
  scale_matrix(-1, side.a);
  copy_matrix(quadrant(k, 1, 1), side.d);
  mirror_upper(side.d, -1);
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

typedef struct {
  Forms forms;
  Scaling scaling;
  Matrix k, g;
} Copies;

static void copy_folded_form(Job *job, const void *context, int half) {
  const Copies *c = context;
  if (half == 0)
    copy_scaled_form(job, c->forms.k, c->scaling.lines, c->scaling.k, c->k);
  else
    copy_scaled_form(job, c->forms.g, c->scaling.lines, c->scaling.g, c->g);
  fold_form(half == 0 ? c->k : c->g);
}

static void start_afresh(Job *job, Forms forms, Scaling scaling, Matrix k, Matrix g, Matrix x) {
  run_halves(job, (double)(k.rows * k.rows), copy_folded_form, &(Copies){forms, scaling, k, g});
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
