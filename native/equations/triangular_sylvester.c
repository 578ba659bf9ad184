// Sylvester equations in Schur form, halved recursively so that nearly all the work is in products
// (Jonsson and Kågström, 2002).
#include "equations/lyapunov.h"
#include "kernels/gemm.h"

// sign · LXRᴴ with L and R quasi-triangular; an absent factor is the identity.
typedef struct {
  Matrix left, right;
  double sign;
} Term;

// The sum of the terms, plus C, is zero. The 2×2 blocks are those of `rows` and `columns`.
typedef struct {
  Term terms[2];
  Matrix rows, columns, c;
} TriangularEquation;

typedef struct {
  Index first, count;
} Range;

static Complex entry_or_identity(Matrix a, Index i, Index j) {
  return is_present(a) ? entry(a, i, j) : c_real(i == j);
}

// Solves [M b] in place, by elimination with partial pivoting.
static void solve_small_system(Complex m[4][5], Index order) {
  for (Index k = 0; k < order; k++) {
    Index pivot = k;
    for (Index i = k + 1; i < order; i++)
      if (c_abs1(m[i][k]) > c_abs1(m[pivot][k])) pivot = i;
    for (Index j = k; j <= order; j++) {
      Complex kept = m[k][j];
      m[k][j] = m[pivot][j];
      m[pivot][j] = kept;
    }
    for (Index i = k + 1; i < order; i++) {
      Complex weight = c_div(m[i][k], m[k][k]);
      for (Index j = k + 1; j <= order; j++) m[i][j] = c_sub(m[i][j], c_mul(weight, m[k][j]));
    }
  }
  for (Index k = order - 1; k >= 0; k--) {
    m[k][order] = c_div(m[k][order], m[k][k]);
    for (Index i = 0; i < k; i++) m[i][order] = c_sub(m[i][order], c_mul(m[i][k], m[k][order]));
  }
}

// One diagonal block on each side: Σ sign · (R̄ ⊗ L) vec X = −vec C.
static void solve_block(const TriangularEquation *eq, Range rows, Range cols) {
  Index order = rows.count * cols.count, row_of[4], column_of[4];
  for (Index p = 0; p < order; p++) {
    row_of[p] = rows.first + (rows.count == 2 ? p % 2 : 0);
    column_of[p] = cols.first + (rows.count == 2 ? p / 2 : p);
  }
  Complex m[4][5];
  for (Index p = 0; p < order; p++) {
    for (Index q = 0; q < order; q++) {
      m[p][q] = c_real(0);
      for (const Term *term = eq->terms; term < eq->terms + 2; term++) {
        Complex left = entry_or_identity(term->left, row_of[p], row_of[q]);
        Complex right = entry_or_identity(term->right, column_of[p], column_of[q]);
        m[p][q] = c_add(m[p][q], c_scale(term->sign, c_mul(left, c_conj(right))));
      }
    }
    m[p][order] = c_neg(entry(eq->c, row_of[p], column_of[p]));
  }
  solve_small_system(m, order);
  for (Index p = 0; p < order; p++) set_entry(eq->c, row_of[p], column_of[p], m[p][order]);
}

static Matrix part(Matrix a, Range rows, Range cols) {
  return block(a, rows.first, cols.first, rows.count, cols.count);
}

// Adds to the block (rows, cols) of C what the block (known_rows, known_cols) of X gives there.
static void pass_on(Job *job, const TriangularEquation *eq, Range known_rows, Range known_cols,
                    Range rows, Range cols) {
  Matrix x = part(eq->c, known_rows, known_cols), c = part(eq->c, rows, cols);
  for (const Term *term = eq->terms; term < eq->terms + 2; term++) {
    bool has_left = is_present(term->left), has_right = is_present(term->right);
    if ((!has_left && rows.first != known_rows.first) ||
        (!has_right && cols.first != known_cols.first))
      continue;
    Mark start = mark(job);
    Matrix left = has_left ? part(term->left, rows, known_rows) : no_matrix();
    if (has_right)
      gemm(job, term->sign, PLAIN, has_left ? new_product(job, PLAIN, left, PLAIN, x) : x, ADJOINT,
           part(term->right, cols, known_cols), 1, c);
    else
      gemm(job, term->sign, PLAIN, left, PLAIN, x, 1, c);
    release(job, start);
  }
}

// The size of the first half of a range, cutting no 2×2 block; 0 if the range is a single block.
static Index first_half(Matrix t, Range range) {
  Index cut = range.count / 2;
  if (cut > 0 && !c_is_zero(entry(t, range.first + cut, range.first + cut - 1))) cut++;
  return cut < range.count ? cut : 0;
}

static void solve_ranges(Job *job, const TriangularEquation *eq, Range rows, Range cols) {
  Index top = first_half(eq->rows, rows), front = first_half(eq->columns, cols);
  if (top == 0 && front == 0) {
    solve_block(eq, rows, cols);
    return;
  }
  Range last_rows = rows, last_cols = cols;
  if (top >= front) {
    last_rows = (Range){rows.first + top, rows.count - top};
    rows.count = top;
  } else {
    last_cols = (Range){cols.first + front, cols.count - front};
    cols.count = front;
  }
  solve_ranges(job, eq, last_rows, last_cols);
  pass_on(job, eq, last_rows, last_cols, rows, cols);
  solve_ranges(job, eq, rows, cols);
}

void solve_sylvester(Job *job, TimeDomain domain, const SchurPencil *first,
                     const SchurPencil *second, Matrix c) {
  if (is_empty(c)) return;
  bool continuous = domain == CONTINUOUS;
  TriangularEquation eq = {{{first->t, continuous ? second->s : second->t, 1},
                            {first->s, continuous ? second->t : second->s, continuous ? 1 : -1}},
                           first->t,
                           second->t,
                           c};
  multiply_in_place(job, LEFT, ADJOINT, first->q, c);
  multiply_in_place(job, RIGHT, PLAIN, second->q, c);
  solve_ranges(job, &eq, (Range){0, c.rows}, (Range){0, c.cols});
  multiply_in_place(job, LEFT, PLAIN, first->z, c);
  multiply_in_place(job, RIGHT, ADJOINT, second->z, c);
}

void solve_lyapunov(Job *job, TimeDomain domain, const SchurPencil *pencil, Matrix q) {
  solve_sylvester(job, domain, pencil, pencil, q);
  make_hermitian(q);
}
