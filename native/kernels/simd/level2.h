// Kernels that read each entry once.
#pragma once

static double simd_dot(Index count, const double *x, const double *y) {
  Vector sum[4] = {splat(0), splat(0), splat(0), splat(0)};
  Index i = 0;
  for (; i + (Index)4 * LANES <= count; i += (Index)4 * LANES) {
    UNROLLED for (Index v = 0; v < 4; v++) {
      sum[v] = mul_add(load(x + i + v * LANES), load(y + i + v * LANES), sum[v]);
    }
  }
  for (; i + LANES <= count; i += LANES) sum[0] = mul_add(load(x + i), load(y + i), sum[0]);
  if (i < count)
    sum[1] = mul_add(load_first(x + i, count - i), load_first(y + i, count - i), sum[1]);
  return sum_lanes(add(add(sum[0], sum[1]), add(sum[2], sum[3])));
}

static void simd_axpy(Index count, double alpha, const double *x, double *y) {
  Vector factor = splat(alpha);
  Index i = 0;
  for (; i + LANES <= count; i += LANES) store(y + i, mul_add(factor, load(x + i), load(y + i)));
  Index rest = count - i;
  if (rest > 0)
    store_first(y + i, mul_add(factor, load_first(x + i, rest), load_first(y + i, rest)), rest);
}

// Several columns share each pass over the vector. Eight also keep more of the memory system busy.
static ALWAYS_INLINE void combine_rows(Strip strip, Index count, const double *a, Index ld,
                                       const Vector x[8], double *y) {
  Vector sum = load_strip(strip, y, 0);
  UNROLLED for (Index j = 0; j < count; j++) sum =
      mul_add(load_strip(strip, a + j * ld, 0), x[j], sum);
  store_strip(strip, y, 0, sum);
}

static ALWAYS_INLINE void combine_group(Index count, double alpha, Matrix a, Index j,
                                        const double *x, Index x_step, double *y) {
  Vector weight[8];
  UNROLLED for (Index k = 0; k < count; k++) weight[k] = splat(alpha * x[(j + k) * x_step]);
  Index i = 0;
  for (; i + LANES <= a.rows; i += LANES)
    combine_rows(strip_of(1, LANES), count, &AT(a, i, j), a.ld, weight, y + i);
  if (i < a.rows) combine_rows(strip_of(1, a.rows - i), count, &AT(a, i, j), a.ld, weight, y + i);
}

static void simd_combine_columns(double alpha, const Matrix *a, const double *x, Index x_step,
                                 double *y) {
  Index j = 0;
  for (; j + 8 <= a->cols; j += 8) combine_group(8, alpha, *a, j, x, x_step, y);
  for (; j + 4 <= a->cols; j += 4) combine_group(4, alpha, *a, j, x, x_step, y);
  for (; j < a->cols; j++) simd_axpy(a->rows, alpha * x[j * x_step], &AT(*a, 0, j), y);
}

static ALWAYS_INLINE void dot_rows(Strip strip, Index count, const double *a, Index ld,
                                   const double *x, Vector sum[8]) {
  Vector weight = load_strip(strip, x, 0);
  UNROLLED for (Index j = 0; j < count; j++) {
    sum[j] = mul_add(load_strip(strip, a + j * ld, 0), weight, sum[j]);
  }
}

static ALWAYS_INLINE void dot_group(Index count, double alpha, Matrix a, Index j, const double *x,
                                    double *y, Index y_step) {
  Vector sum[8];
  UNROLLED for (Index k = 0; k < count; k++) sum[k] = splat(0);
  Index i = 0;
  for (; i + LANES <= a.rows; i += LANES)
    dot_rows(strip_of(1, LANES), count, &AT(a, i, j), a.ld, x + i, sum);
  if (i < a.rows) dot_rows(strip_of(1, a.rows - i), count, &AT(a, i, j), a.ld, x + i, sum);
  UNROLLED for (Index k = 0; k < count; k++) y[(j + k) * y_step] += alpha * sum_lanes(sum[k]);
}

// From the last column to the first, which is how a product Ax leaves them in the cache.
static void simd_dot_columns(double alpha, const Matrix *a, const double *x, double *y,
                             Index y_step) {
  Index j = a->cols;
  for (; j % 4 != 0; j--) y[(j - 1) * y_step] += alpha * simd_dot(a->rows, &AT(*a, 0, j - 1), x);
  for (; j % 8 != 0; j -= 4) dot_group(4, alpha, *a, j - 4, x, y, y_step);
  for (; j > 0; j -= 8) dot_group(8, alpha, *a, j - 8, x, y, y_step);
}

// The columns j to j + count − 1 of the triangle U, in y += α(U − Uᵀ)x.
static ALWAYS_INLINE void multiply_skew_columns(double alpha, const Matrix *m, Index j, Index count,
                                                const double *x, double *y) {
  const Index ld = m->ld;
  const double *u = &AT(*m, 0, j);
  Strip last = strip_of(1, count);
  Vector weight[LANES], sum[LANES], own_x = load_strip(last, x + j, 0),
                                    own_y = load_strip(last, y + j, 0);
  UNROLLED for (Index p = 0; p < LANES; p++) {
    Vector entries = p > 0 && p < count ? load_first(u + j + p * ld, p) : splat(0);
    weight[p] = splat(p < count ? alpha * x[j + p] : 0);
    sum[p] = mul(entries, own_x);
    own_y = mul_add(entries, weight[p], own_y);
  }
  for (Index i = 0; i < j; i += LANES) {
    Vector factor = load(x + i), total[2] = {load(y + i), splat(0)};
    UNROLLED for (Index p = 0; p < LANES; p++) {
      if (p >= count) continue;
      Vector entries = load(u + i + p * ld);
      sum[p] = mul_add(entries, factor, sum[p]);
      total[p % 2] = mul_add(entries, weight[p], total[p % 2]);
    }
    store(y + i, add(total[0], total[1]));
  }
  transpose_vectors(sum);
  UNROLLED for (Index p = 1; p < LANES; p++) sum[0] = add(sum[0], sum[p]);
  store_strip(last, y + j, 0, mul_sub(splat(alpha), sum[0], own_y));
}

static void simd_multiply_skew(double alpha, const Matrix *m, const double *x, double *y) {
  Index j = 0;
  for (; j + LANES <= m->cols; j += LANES) multiply_skew_columns(alpha, m, j, LANES, x, y);
  if (j < m->cols) multiply_skew_columns(alpha, m, j, m->cols - j, x, y);
}

static void simd_reflect(const Matrix *a, const double *v, double tau) {
  for (Index j = 0; j < a->cols; j += 4) {
    Matrix group = column_range(*a, j, min_index(4, a->cols - j));
    double weight[4] = {0};
    simd_dot_columns(-tau, &group, v, weight, 1);
    for (Index k = 0; k < group.cols; k++) simd_axpy(a->rows, weight[k], v, &AT(group, 0, k));
  }
}

// B := Aᵀ for an A of at most LANES × LANES entries.
static ALWAYS_INLINE void transpose_square(const double *a, Index a_ld, Index rows, Index cols,
                                           double *b, Index b_ld) {
  Vector v[LANES];
  UNROLLED for (Index j = 0; j < LANES; j++) {
    v[j] = j < cols ? load_strip(strip_of(1, rows), a + j * a_ld, 0) : splat(0);
  }
  transpose_vectors(v);
  UNROLLED for (Index i = 0; i < LANES; i++) {
    if (i < rows) store_strip(strip_of(1, cols), b + i * b_ld, 0, v[i]);
  }
}

static void simd_transpose(const Matrix *source, const Matrix *target) {
  const Matrix a = *source, b = *target;
  for (Index j = 0; j < a.cols; j += LANES) {
    Index cols = min_index(LANES, a.cols - j), i = 0;
    for (; cols == LANES && i + LANES <= a.rows; i += LANES)
      transpose_square(&AT(a, i, j), a.ld, LANES, LANES, &AT(b, j, i), b.ld);
    for (; i < a.rows; i += LANES)
      transpose_square(&AT(a, i, j), a.ld, min_index(LANES, a.rows - i), cols, &AT(b, j, i), b.ld);
  }
}
