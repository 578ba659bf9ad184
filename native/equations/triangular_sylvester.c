// Sylvester equations in Schur form.
#include "equations/halving.h"
#include "equations/lyapunov.h"
#include "kernels/gemm.h"

// sign · LXRᴴ with L and R quasi-triangular; an absent factor is the identity.
typedef struct {
  Matrix left, right;
  double sign;
} Term;

// The sum of the terms, plus C, is zero.
typedef struct {
  Term terms[2];
  Matrix c;
} TriangularEquation;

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
static void solve_patch(Job *job, const void *equation, Patch patch) {
  (void)job;
  const TriangularEquation *eq = equation;
  Range rows = patch.rows, cols = patch.cols;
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

static void pass_on(Job *job, const void *equation, Patch known, Patch open) {
  const TriangularEquation *eq = equation;
  for (const Term *term = eq->terms; term < eq->terms + 2; term++)
    pass_on_term(job, term->sign, term->left, eq->c, term->right, eq->c, known, open);
}

void solve_sylvester(Job *job, TimeDomain domain, const SchurPencil *first,
                     const SchurPencil *second, Matrix c) {
  if (is_empty(c)) return;
  bool continuous = domain == CONTINUOUS;
  TriangularEquation eq = {{{first->t, continuous ? second->s : second->t, 1},
                            {first->s, continuous ? second->t : second->s, continuous ? 1 : -1}},
                           c};
  multiply_in_place(job, LEFT, ADJOINT, first->q, c);
  multiply_in_place(job, RIGHT, PLAIN, second->q, c);
  substitute_by_halves(job, &(Halving){first->t, second->t, &eq, solve_patch, pass_on});
  multiply_in_place(job, LEFT, PLAIN, first->z, c);
  multiply_in_place(job, RIGHT, ADJOINT, second->z, c);
}

void solve_lyapunov(Job *job, TimeDomain domain, const SchurPencil *pencil, Matrix q) {
  solve_sylvester(job, domain, pencil, pencil, q);
  make_hermitian(q);
}
