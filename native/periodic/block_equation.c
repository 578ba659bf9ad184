// The equation is a recurrence, run from the anchor in the direction in which it contracts. What
// comes back is affine in a, with the linear part Σ Lʲ a Rᴷ⁻¹⁻ʲ up to a factor: a sum that stays
// nonsingular when L and R share eigenvalues.
#include "periodic/block_equation.h"

#include "dense/svd.h"
#include "kernels/gemm.h"

// A block of up to 2×2, column by column without gaps.
typedef struct {
  Complex at[4];
} Small;

typedef struct {
  int rows, cols;
  Index period, anchor;
  bool forward;
  Small left, right, inverse; // of R if forward, else of L
} Recurrence;

static Small small_of(Matrix a) {
  Small x = {0};
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) x.at[i + j * a.rows] = entry(a, i, j);
  return x;
}

static void add_small(Small x, Matrix a) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++)
      set_entry(a, i, j, c_add(entry(a, i, j), x.at[i + j * a.rows]));
}

static inline Small combine(Small x, double weight, Small y) {
  for (int i = 0; i < 4; i++) x.at[i] = c_add(x.at[i], c_scale(weight, y.at[i]));
  return x;
}

static inline Small times(const Small *x, const Small *y, int rows, int depth, int cols) {
  Small z = {0};
  for (int j = 0; j < cols; j++)
    for (int l = 0; l < depth; l++)
      for (int i = 0; i < rows; i++)
        z.at[i + j * rows] =
            c_add(z.at[i + j * rows], c_mul(x->at[i + l * rows], y->at[l + j * depth]));
  return z;
}

static Complex determinant(Small x) {
  return c_sub(c_mul(x.at[0], x.at[3]), c_mul(x.at[1], x.at[2]));
}

static double spectral_radius(Small x, int order) {
  return order == 1 ? c_abs(x.at[0]) : sqrt(c_abs(determinant(x)));
}

static Small inverse_of(Small x, int order) {
  if (order == 1) return (Small){{c_div(c_real(1), x.at[0])}};
  Small y = {{x.at[3], c_neg(x.at[1]), c_neg(x.at[2]), x.at[0]}};
  for (int i = 0; i < 4; i++) y.at[i] = c_div(y.at[i], determinant(x));
  return y;
}

// Returns what comes back to the anchor. The c_k may be NULL, for zeros, and so may t.
static Small go_round(const Recurrence *r, const Small *c, Small a, Small *t) {
  Small x = {0};
  for (Index count = 0, at = r->anchor; count < r->period; count++) {
    if (t) t[at] = x;
    if (r->forward) {
      x = combine(times(&r->left, &x, r->rows, r->rows, r->cols), -1, a);
      if (c) x = combine(x, 1, c[at]);
      x = times(&x, &r->inverse, r->rows, r->cols, r->cols);
      at = at + 1 == r->period ? 0 : at + 1;
    } else {
      at = (at == 0 ? r->period : at) - 1;
      x = combine(times(&x, &r->right, r->rows, r->cols, r->cols), 1, a);
      if (c) x = combine(x, -1, c[at]);
      x = times(&r->inverse, &x, r->rows, r->rows, r->cols);
    }
  }
  return x;
}

// The pseudoinverse of the linear part, without the directions in which it is mere roundoff.
static Matrix closing_map(Job *job, const Recurrence *r, Field field) {
  int size = r->rows * r->cols;
  Matrix sum = new_matrix(job, size, size, field);
  double largest = 0;
  for (int j = 0; j < size; j++) {
    Small unit = {0};
    unit.at[j] = c_real(1);
    add_small(go_round(r, NULL, unit, NULL), column(sum, j));
    largest = larger(largest, c_abs(r->inverse.at[j]));
  }
  double roundoff = 16 * (double)r->period * EPSILON * largest;
  if (size == 1) {
    Complex z = entry(sum, 0, 0);
    set_entry(sum, 0, 0, c_abs(z) > roundoff ? c_div(c_real(1), z) : c_real(0));
    return sum;
  }
  Svd s = svd(job, sum, THIN_VECTORS);
  for (int j = 0; j < size; j++)
    scale_matrix(s.values[j] > roundoff ? 1 / s.values[j] : 0, column(s.v, j));
  return new_product(job, PLAIN, s.v, ADJOINT, s.u);
}

// c_k := L t_k + c_k − t_{k+1} R − a.
static void take_residuals(const Recurrence *r, Small *c, Small a, const Small *t) {
  for (Index k = 0; k < r->period; k++) {
    Small terms = combine(times(&r->left, t + k, r->rows, r->rows, r->cols), -1,
                          times(t + (k + 1) % r->period, &r->right, r->rows, r->cols, r->cols));
    c[k] = combine(combine(c[k], -1, a), 1, terms);
  }
}

// The rounding errors of a whole period gather in the step that closes it. A second pass, on the
// residuals, spreads them.
void solve_block_equation(Job *job, BlockEquation equation, Matrix t, Matrix a) {
  Mark start = mark(job);
  Recurrence r = {.rows = (int)a.rows,
                  .cols = (int)a.cols,
                  .period = t.cols / a.cols,
                  .anchor = equation.anchor,
                  .left = small_of(equation.left),
                  .right = small_of(equation.right)};
  r.forward = spectral_radius(r.left, r.rows) <= spectral_radius(r.right, r.cols);
  r.inverse = r.forward ? inverse_of(r.right, r.cols) : inverse_of(r.left, r.rows);
  Matrix map = closing_map(job, &r, field_of(a));

  Small *c = NEW(job, Small, r.period), *found = NEW(job, Small, r.period);
  for (Index k = 0; k < r.period; k++)
    c[k] = small_of(column_range(equation.c, k * a.cols, a.cols));
  set_zero(t);
  set_zero(a);
  for (int pass = 0; pass < (r.period > 4 ? 2 : 1); pass++) {
    Small constant = {0}, defect = go_round(&r, c, constant, NULL);
    for (Index j = 0; j < map.cols; j++)
      for (Index i = 0; i < map.rows; i++)
        constant.at[i] = c_sub(constant.at[i], c_mul(entry(map, i, j), defect.at[j]));
    go_round(&r, c, constant, found);
    take_residuals(&r, c, constant, found);
    add_small(constant, a);
    for (Index k = 0; k < r.period; k++) add_small(found[k], column_range(t, k * a.cols, a.cols));
  }
  release(job, start);
}
