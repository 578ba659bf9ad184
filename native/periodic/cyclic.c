#include "periodic/cyclic.h"

#include "base/compiler.h"

#define LEAST_PIVOT (EPSILON * EPSILON)

enum { MOST = MOST_CYCLIC_UNKNOWNS };

// The rows under elimination: m that come from equation k, above m that are carried round the
// period. The columns belong to x_k, x_{k+1}, x_{K−1} and the right-hand side. Every function is
// inlined for a constant m, so that its loops unroll.
typedef double Rows[2 * MOST][3 * MOST + 2];

// Writes an equation, scaled, into the rows from `top` on, with `own` and `next` at these columns.
static ALWAYS_INLINE void load_equation(const CyclicEquation *e, int m, Rows rows, int top,
                                        int own_at, int next_at, int rhs_at) {
  double size = DBL_MIN;
  for (int i = 0; i < m; i++) {
    double row_size = 0x1p-500 * fabs(e->rhs[i]);
    for (int j = 0; j < m; j++)
      row_size = larger(row_size, larger(fabs(e->own[i][j]), fabs(e->next[i][j])));
    size = larger(size, row_size);
  }
  double scale = 1 / size;
  for (int i = 0; i < m; i++) {
    double *line = rows[top + i];
    for (int j = 0; j < rhs_at; j++) line[j] = 0;
    for (int j = 0; j < m; j++) line[own_at + j] = scale * e->own[i][j];
    for (int j = 0; j < m; j++) line[next_at + j] += scale * e->next[i][j];
    line[rhs_at] = scale * e->rhs[i];
  }
}

// Clears column j below the diagonal, and leaves the reciprocal of the pivot on it. Returns the
// pivot's modulus.
static ALWAYS_INLINE double eliminate(Rows rows, int j, int height, int width) {
  double head = rows[j][j], tail = 0;
  for (int i = j + 1; i < height; i++) tail += rows[i][j] * rows[i][j];
  if (tail < 1e-280) {
    rows[j][j] = 1 / copysign(larger(fabs(head), LEAST_PIVOT), head);
    return fabs(head);
  }
  double norm = sqrt(head * head + tail), beta = -copysign(norm, head), lead = head - beta;
  double weight = 1 / (beta * lead), sums[3 * MOST + 2];
  for (int c = j + 1; c < width; c++) sums[c] = lead * rows[j][c];
  for (int i = j + 1; i < height; i++)
    for (int c = j + 1; c < width; c++) sums[c] += rows[i][j] * rows[i][c];
  for (int c = j + 1; c < width; c++) sums[c] *= weight;
  for (int c = j + 1; c < width; c++) rows[j][c] += lead * sums[c];
  for (int i = j + 1; i < height; i++)
    for (int c = j + 1; c < width; c++) rows[i][c] += rows[i][j] * sums[c];
  rows[j][j] = norm < LEAST_PIVOT ? copysign(1 / LEAST_PIVOT, beta) : weight * lead;
  return norm;
}

// Keeps the upper rows in `e` as a block row of R, and shifts the carried ones to the next step.
static ALWAYS_INLINE void store_step(Rows rows, int m, CyclicEquation *e) {
  for (int i = 0; i < m; i++) {
    for (int j = 0; j < m; j++) {
      e->own[i][j] = rows[i][j];
      e->next[i][j] = rows[i][m + j];
      e->fill[i][j] = rows[i][2 * m + j];
      rows[m + i][j] = rows[m + i][m + j];
      rows[m + i][m + j] = 0;
    }
    e->rhs[i] = rows[i][3 * m];
  }
}

// The last one or two equations, a dense system whose rows are loaded.
static ALWAYS_INLINE double solve_dense(Rows rows, int m, int order, CyclicEquation *e) {
  double least = INFINITY, x[2 * MOST];
  UNROLLED for (int j = 0; j < order; j++) {
    least = smaller(least, eliminate(rows, j, order, order + 1));
  }
  UNROLLED for (int i = order - 1; i >= 0; i--) {
    double sum = rows[i][order];
    for (int j = order - 1; j > i; j--) sum -= rows[i][j] * x[j];
    e[i / m].rhs[i % m] = x[i] = sum * rows[i][i];
  }
  return least;
}

static ALWAYS_INLINE void substitute(CyclicEquation *e, int m, const double *last) {
  for (int i = m - 1; i >= 0; i--) {
    double sum = e->rhs[i];
    for (int j = 0; j < m; j++) sum -= e->next[i][j] * e[1].rhs[j] + e->fill[i][j] * last[j];
    for (int j = i + 1; j < m; j++) sum -= e->own[i][j] * e->rhs[j];
    e->rhs[i] = sum * e->own[i][i];
  }
}

static ALWAYS_INLINE double solve_of_size(CyclicEquation *equations, Index period, int m) {
  Rows rows;
  CyclicEquation *last = equations + period - 1;
  if (period == 1) {
    load_equation(last, m, rows, 0, 0, 0, m);
    return solve_dense(rows, m, m, last);
  }

  double least = INFINITY;
  load_equation(last, m, rows, m, 2 * m, 0, 3 * m);
  for (Index k = 0; k + 2 < period; k++) {
    load_equation(equations + k, m, rows, 0, 0, m, 3 * m);
    UNROLLED for (int j = 0; j < m; j++) {
      least = smaller(least, eliminate(rows, j, 2 * m, 3 * m + 1));
    }
    store_step(rows, m, equations + k);
  }
  // Now x_{k+1} is x_{K−1}.
  for (int i = m; i < 2 * m; i++)
    for (int j = 0; j <= m; j++) rows[i][m + j] = rows[i][2 * m + j];
  load_equation(last - 1, m, rows, 0, 0, m, 2 * m);
  least = smaller(least, solve_dense(rows, m, 2 * m, last - 1));
  for (Index k = period - 3; k >= 0; k--) substitute(equations + k, m, last->rhs);
  return least;
}

double solve_cyclic_system(CyclicEquation *equations, Index period, int size) {
  if (size == 1) return solve_of_size(equations, period, 1);
  if (size == 2) return solve_of_size(equations, period, 2);
  if (size == 3) return solve_of_size(equations, period, 3);
  return solve_of_size(equations, period, 4);
}
