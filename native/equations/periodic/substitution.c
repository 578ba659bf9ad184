// The periodic Sylvester equation of two Schur forms. Halving X in its longer direction puts nearly
// all the work into products (Granat, Jonsson and Kågström, 2007).
#include "equations/periodic/lyapunov.h"

#include "kernels/gemm.h"
#include "periodic/cyclic.h"

// A in the top left corner, and `diagonal` on the rest of the diagonal.
static Matrix new_padded(Job *job, Matrix a, Index order, double diagonal) {
  Matrix padded = new_matrix(job, order, order, field_of(a));
  copy_matrix(a, block(padded, 0, 0, a.rows, a.cols));
  for (Index i = a.rows; i < order; i++) AT(padded, i, i) = diagonal;
  return padded;
}

CoreSchur new_padded_schur(Job *job, PeriodicSystem s) {
  Index order = most_states(s);
  PeriodicSystem padded = {.period = s.period, .a = NEW(job, Matrix, s.period)};
  if (s.e) padded.e = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++) {
    padded.a[k] = new_padded(job, s.a[k], order, 0);
    if (!s.e) continue;
    double size = larger(largest_entry(s.e[k]), largest_entry(s.a[k]));
    padded.e[k] = new_padded(job, s.e[k], order, size > 0 ? size : 1);
  }
  return core_schur(job, padded, SCHUR_FORM);
}

typedef struct {
  Index first, count;
} Range;

// TXT̃ᴴ − SX₊S̃ᴴ + C = 0. Item k of `x` starts as C_{k−1} and ends as X_k.
typedef struct {
  const CoreSchur *left, *right;
  Index period;
  Matrix *x;
  CyclicEquation *equations;
} Substitution;

static Matrix part(Matrix a, Range rows, Range cols) {
  return is_present(a) ? block(a, rows.first, cols.first, rows.count, cols.count) : a;
}

// C += αLXRᴴ, where an absent L or R is the identity.
static void add_term(Job *job, double alpha, Matrix l, Matrix x, Matrix r, Matrix c) {
  Mark start = mark(job);
  if (!is_present(l))
    gemm(job, alpha, PLAIN, x, ADJOINT, r, 1, c);
  else
    gemm(job, alpha, PLAIN, l, PLAIN, is_present(r) ? new_product(job, PLAIN, x, ADJOINT, r) : x, 1,
         c);
  release(job, start);
}

// Adds the share of a solved block of X to the right sides of another block, which has either the
// same rows or the same columns.
static void pass_on(Job *job, const Substitution *s, Range solved_rows, Range solved_cols,
                    Range rows, Range cols) {
  const CoreSchur *halved = rows.first == solved_rows.first ? s->right : s->left;
  for (Index k = 0; k < s->period; k++) {
    Matrix next = s->x[k + 1 == s->period ? 0 : k + 1], c = part(next, rows, cols);
    add_term(job, 1, part(core_a(s->left, k), rows, solved_rows),
             part(s->x[k], solved_rows, solved_cols), part(core_a(s->right, k), cols, solved_cols),
             c);
    if (is_present(core_e(halved, k)))
      add_term(job, -1, part(core_e(s->left, k), rows, solved_rows),
               part(next, solved_rows, solved_cols), part(core_e(s->right, k), cols, solved_cols),
               c);
  }
}

// The coefficients T̃ ⊗ T and −S̃ ⊗ S of the stacked columns of a block of X.
static void set_coefficients(const Substitution *s, Index k, Range rows, Range cols) {
  CyclicEquation *equation = s->equations + k;
  Matrix t = core_a(s->left, k), t_right = core_a(s->right, k);
  for (Index j = 0, p = 0; j < cols.count; j++)
    for (Index i = 0; i < rows.count; i++, p++)
      for (Index jj = 0, q = 0; jj < cols.count; jj++)
        for (Index ii = 0; ii < rows.count; ii++, q++) {
          Index r = rows.first, c = cols.first;
          Complex own = c_mul(entry(t, r + i, r + ii), c_conj(entry(t_right, c + j, c + jj)));
          Complex next = c_mul(c_neg(core_e_entry(s->left, k, r + i, r + ii)),
                               c_conj(core_e_entry(s->right, k, c + j, c + jj)));
          equation->own[p][q] = own.re;
          equation->next[p][q] = next.re;
          if (!is_complex(t)) continue;
          set_complex_coefficient(equation->own, own);
          set_complex_coefficient(equation->next, next);
        }
}

static void solve_block(const Substitution *s, Range rows, Range cols) {
  Field field = field_of(s->x[0]);
  int size = field == COMPLEX ? 2 : (int)(rows.count * cols.count);
  for (Index k = 0; k < s->period; k++) {
    double *rhs = s->equations[k].rhs;
    set_coefficients(s, k, rows, cols);
    copy_matrix(part(s->x[k + 1 == s->period ? 0 : k + 1], rows, cols),
                matrix_over(rhs, rows.count, cols.count, field));
    for (int i = 0; i < size; i++) rhs[i] = -rhs[i];
  }
  solve_cyclic_system(s->equations, s->period, size);
  for (Index k = 0; k < s->period; k++)
    copy_matrix(matrix_over(s->equations[k].rhs, rows.count, cols.count, field),
                part(s->x[k], rows, cols));
}

// The length of the first half, which does not end inside a 2×2 block; 0 for a single block.
static Index first_half(const CoreSchur *f, Range range) {
  if (range.count == block_order(&f->core, range.first)) return 0;
  Index half = range.count / 2;
  return half + block_order(&f->core, range.first + half - 1) - 1;
}

static void substitute(Job *job, const Substitution *s, Range rows, Range cols) {
  Index upper = first_half(s->left, rows), left = first_half(s->right, cols);
  if (upper == 0 && left == 0) {
    solve_block(s, rows, cols);
    checkpoint(job);
    return;
  }
  Range later_rows = rows, later_cols = cols;
  if (left == 0 || (upper > 0 && rows.count > cols.count)) {
    later_rows = (Range){rows.first + upper, rows.count - upper};
    rows.count = upper;
  } else {
    later_cols = (Range){cols.first + left, cols.count - left};
    cols.count = left;
  }
  substitute(job, s, later_rows, later_cols);
  pass_on(job, s, later_rows, later_cols, rows, cols);
  substitute(job, s, rows, cols);
}

void solve_periodic_sylvester(Job *job, const CoreSchur *first, const CoreSchur *second,
                              Matrix *c) {
  Index period = core_period(first), rows = first->core.order, cols = second->core.order;
  if (rows == 0 || cols == 0) return;
  Mark start = mark(job);
  Substitution s = {first, second, period, NEW(job, Matrix, period),
                    NEW(job, CyclicEquation, period)};
  Matrix half = new_uninitialized(job, rows, cols, field_of(c[0]));
  for (Index k = 0; k < period; k++) {
    Matrix x = s.x[(k + 1) % period] = new_uninitialized(job, rows, cols, field_of(half));
    Matrix turned = column_range(half, 0, c[k].cols);
    gemm(job, 1, ADJOINT, row_range(equation_basis(first, k), 0, c[k].rows), PLAIN, c[k], 0,
         turned);
    gemm(job, 1, PLAIN, turned, PLAIN, row_range(equation_basis(second, k), 0, c[k].cols), 0, x);
  }
  substitute(job, &s, (Range){0, rows}, (Range){0, cols});
  for (Index k = 0; k < period; k++) {
    Index next = (k + 1) % period;
    Matrix turned = row_range(half, 0, c[k].rows);
    gemm(job, 1, PLAIN, row_range(state_basis(first, next), 0, c[k].rows), PLAIN, s.x[next], 0,
         turned);
    gemm(job, 1, PLAIN, turned, ADJOINT, row_range(state_basis(second, next), 0, c[k].cols), 0,
         c[k]);
  }
  release(job, start);
}
