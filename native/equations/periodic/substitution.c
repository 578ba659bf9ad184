// The periodic Sylvester equation of two Schur forms (Granat, Jonsson and Kågström, 2007).
#include "equations/periodic/lyapunov.h"

#include "equations/halving.h"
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

// TXT̃ᴴ − SX₊S̃ᴴ + C = 0. Item k of `x` starts as C_{k−1} and ends as X_k.
typedef struct {
  const CoreSchur *left, *right;
  Index period;
  Matrix *x;
  CyclicEquation *equations;
} Substitution;

static void pass_on(Job *job, const void *equation, Patch known, Patch open) {
  const Substitution *s = equation;
  for (Index k = 0; k < s->period; k++) {
    Matrix next = s->x[k + 1 == s->period ? 0 : k + 1];
    pass_on_term(job, 1, core_a(s->left, k), s->x[k], core_a(s->right, k), next, known, open);
    pass_on_term(job, -1, core_e(s->left, k), next, core_e(s->right, k), next, known, open);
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

static void solve_patch(Job *job, const void *equation, Patch patch) {
  const Substitution *s = equation;
  Range rows = patch.rows, cols = patch.cols;
  checkpoint(job);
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

static Matrix quasi_triangle(const CoreSchur *f) { return f->core.factors[f->core.hessenberg]; }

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
  substitute_by_halves(
      job, &(Halving){quasi_triangle(first), quasi_triangle(second), &s, solve_patch, pass_on});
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
