#include "dense/qr.h"

#include "kernels/gemm.h"
#include "kernels/reflector.h"

// Reflectors are gathered PANEL at a time, once there are enough lines to repay the gathering.
enum { PANEL = 32, FEWEST_BLOCKED_LINES = 24 };

// Clears column j below the diagonal, and reflects the columns after it.
static double eliminate_column(Job *job, Matrix a, Index j) {
  Matrix v = trailing(column(a, j), j, 0);
  Complex beta;
  double tau = make_reflector(job, v, &beta);
  apply_reflector(job, LEFT, v, tau, trailing(a, j, j + 1));
  set_entry(a, j, j, beta);
  return tau;
}

// Applies the reflectors `first` to `first + count − 1` to the lines of B from `first` on.
static void apply_panel(Job *job, Side side, Op op, Qr qr, Index first, Index count, Matrix b) {
  bool trivial = true;
  for (Index j = first; j < first + count; j++) trivial &= qr.tau[j] == 0;
  if (trivial || is_empty(b)) return;

  Mark start = mark(job);
  Matrix packed = block(qr.factors, first, first, qr.factors.rows - first, count);
  b = side == LEFT ? trailing(b, first, 0) : trailing(b, 0, first);
  if ((side == LEFT ? b.cols : b.rows) >= FEWEST_BLOCKED_LINES && count > 2) {
    apply_block_reflector(job, side, op, new_block_reflector(job, packed, qr.tau + first), b);
  } else {
    Matrix vectors = new_copy(job, packed);
    for (Index step = 0; step < count; step++) {
      Index j = (side == LEFT) == (op == PLAIN) ? count - 1 - step : step;
      set_entry(vectors, j, j, c_real(1));
      apply_reflector(job, side, trailing(column(vectors, j), j, 0), qr.tau[first + j],
                      side == LEFT ? trailing(b, j, 0) : trailing(b, 0, j));
    }
  }
  release(job, start);
}

Qr qr_factor(Job *job, Matrix a) {
  Index count = min_index(a.rows, a.cols);
  Qr qr = {a, NEW(job, double, count), count, NULL};
  for (Index first = 0; first < count; first += PANEL) {
    Index width = min_index(PANEL, count - first), end = first + width;
    if (a.cols - end < FEWEST_BLOCKED_LINES) end = a.cols;
    for (Index j = first; j < first + width; j++)
      qr.tau[j] = eliminate_column(job, column_range(a, 0, end), j);
    apply_panel(job, LEFT, ADJOINT, qr, first, width, trailing(a, 0, end));
  }
  return qr;
}

// What remains of a column, and that norm when it was last computed rather than updated.
typedef struct {
  double norm, computed;
} Remainder;

Qr qr_factor_pivoted(Job *job, Matrix a, Index steps) {
  Index count = min_index(steps, min_index(a.rows, a.cols));
  Qr qr = {a, NEW(job, double, count), count, NEW(job, Index, a.cols)};
  Mark start = mark(job);
  Remainder *left = NEW(job, Remainder, a.cols);
  for (Index j = 0; j < a.cols; j++) {
    qr.order[j] = j;
    left[j].norm = left[j].computed = frobenius_norm(job, column(a, j));
  }

  for (Index k = 0; k < count; k++) {
    Index pivot = k;
    for (Index j = k + 1; j < a.cols; j++)
      if (left[j].norm > left[pivot].norm) pivot = j;
    swap_matrices(column(a, k), column(a, pivot));
    left[pivot] = left[k];
    Index chosen = qr.order[pivot];
    qr.order[pivot] = qr.order[k];
    qr.order[k] = chosen;
    qr.tau[k] = eliminate_column(job, a, k);

    // Updating cancels; start afresh when half the digits are gone (Drmač and Bujanović, 2008).
    for (Index j = k + 1; j < a.cols; j++) {
      if (left[j].norm == 0) continue;
      double share = c_abs(entry(a, k, j)) / left[j].norm;
      left[j].norm *= sqrt(larger(0, (1 - share) * (1 + share)));
      if (left[j].norm <= 0x1p-13 * left[j].computed)
        left[j].norm = left[j].computed = frobenius_norm(job, trailing(column(a, j), k + 1, 0));
    }
    checkpoint(job);
  }
  release(job, start);
  return qr;
}

Index qr_rank(Qr qr, double tolerance) {
  Index rank = 0;
  while (rank < qr.count && c_abs(entry(qr.factors, rank, rank)) > tolerance) rank++;
  return rank;
}

void qr_apply(Job *job, Side side, Op op, Qr qr, Matrix b) {
  Index panels = (qr.count + PANEL - 1) / PANEL;
  for (Index step = 0; step < panels; step++) {
    Index first = PANEL * ((side == LEFT) == (op == PLAIN) ? panels - 1 - step : step);
    apply_panel(job, side, op, qr, first, min_index(PANEL, qr.count - first), b);
  }
}

Matrix qr_new_q(Job *job, Qr qr, Index cols) {
  Matrix q = new_uninitialized(job, qr.factors.rows, cols, field_of(qr.factors));
  set_identity(q);
  // Taken last to first, a panel leaves the columns of I before it as they are.
  Index count = min_index(qr.count, cols);
  for (Index first = (count + PANEL - 1) / PANEL * PANEL - PANEL; first >= 0; first -= PANEL)
    apply_panel(job, LEFT, PLAIN, qr, first, min_index(PANEL, count - first),
                trailing(q, 0, first));
  return q;
}

void orthonormalize(Job *job, Matrix a) {
  Mark start = mark(job);
  copy_matrix(qr_new_q(job, qr_factor(job, a), a.cols), a);
  release(job, start);
}

// With F the reversal, FAᴴF = QR̃ gives A(FQF) = FR̃ᴴF.
Rq rq_factor(Job *job, Matrix a) {
  Matrix reversed = new_op(job, ADJOINT, a);
  reverse_rows(reversed);
  reverse_columns(reversed);
  Rq rq = {qr_factor(job, reversed)};
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) {
      Index from_right = a.cols - 1 - j, from_bottom = a.rows - 1 - i;
      bool kept = from_right <= from_bottom;
      set_entry(a, i, j, kept ? c_conj(entry(reversed, from_right, from_bottom)) : c_real(0));
    }
  return rq;
}

void rq_apply(Job *job, Side side, Op op, Rq rq, Matrix b) {
  void (*reverse)(Matrix) = side == LEFT ? reverse_rows : reverse_columns;
  reverse(b);
  qr_apply(job, side, op, rq.reversed, b);
  reverse(b);
}
