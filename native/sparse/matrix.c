#include "sparse/matrix.h"

// As STRUCTURE_TOLERANCE in lib/core/structure.ts.
static const double structure_tolerance = 1e-10;

Line *new_lines(Job *job, Index count, Line value) {
  Line *lines = allocate_uninitialized(job, count, sizeof(Line));
  for (Index k = 0; k < count; k++) lines[k] = value;
  return lines;
}

static Sparse new_sparse(Job *job, Index rows, Index cols, Index capacity) {
  if (max_index(max_index(rows, cols), capacity) >= INT32_MAX)
    fail(job, TOO_LARGE, "a sparse matrix must have fewer than 2³¹ − 1 rows, columns and entries");
  Sparse a = {rows, cols, NEW(job, Index, cols + 2), NULL, NULL};
  a.indices = allocate_uninitialized(job, capacity, sizeof(Line));
  a.values = allocate_uninitialized(job, capacity, sizeof(double));
  return a;
}

// A matrix is filled by a counting sort: `announce` every entry, `open_columns`, then `append`
// every entry. Meanwhile starts[j + 1] is where column j goes on.
static void announce(Sparse a, Index j) { a.starts[j + 2]++; }

static void open_columns(Sparse a) {
  for (Index j = 0; j < a.cols; j++) a.starts[j + 2] += a.starts[j + 1];
}

static void append(Sparse a, Index i, Index j, double value) {
  Index at = a.starts[j + 1]++;
  a.indices[at] = (Line)i;
  a.values[at] = value;
}

// A := Tᵀ, where the columns of T are in any order and may repeat a row.
static void gather_transpose(Sparse t, Sparse a) {
  for (Index k = 0; k < entry_count(t); k++) announce(a, t.indices[k]);
  open_columns(a);
  for (Index i = 0; i < t.cols; i++)
    for (Index k = t.starts[i]; k < t.starts[i + 1]; k++) append(a, i, t.indices[k], t.values[k]);

  Index kept = 0;
  for (Index j = 0, k = 0; j < a.cols; j++) {
    for (Index first = kept; k < a.starts[j + 1]; k++) {
      if (kept > first && a.indices[kept - 1] == a.indices[k]) {
        a.values[kept - 1] += a.values[k];
      } else {
        a.indices[kept] = a.indices[k];
        a.values[kept++] = a.values[k];
      }
    }
    a.starts[j + 1] = kept;
  }
}

static bool is_index(double x, Index size) {
  return x >= 0 && x < (double)size && x == (double)(Index)x;
}

Sparse sparse_from_triplets(Job *job, const char *name, Index rows, Index cols, Matrix i, Matrix j,
                            Matrix values) {
  Index count = values.rows;
  Sparse a = new_sparse(job, rows, cols, count);
  Mark start = mark(job);
  Sparse t = new_sparse(job, a.cols, a.rows, count);
  for (Index k = 0; k < count; k++) {
    if (!is_index(i.re[k], rows) || !is_index(j.re[k], cols))
      fail(job, INVALID_INPUT, "%s has an entry at (%g, %g), outside a %td×%td matrix", name,
           i.re[k], j.re[k], rows, cols);
    announce(t, (Index)i.re[k]);
  }
  open_columns(t);
  for (Index k = 0; k < count; k++) append(t, (Index)j.re[k], (Index)i.re[k], values.re[k]);
  gather_transpose(t, a);
  release(job, start);

  for (Index col = 0; col < cols; col++)
    for (Index k = a.starts[col]; k < a.starts[col + 1]; k++)
      if (!isfinite(a.values[k]))
        fail(job, INVALID_INPUT, "the entries at %s[%d][%td] add up to %g; the sum must be finite",
             name, (int)a.indices[k], col, a.values[k]);
  checkpoint(job);
  return a;
}

// Announces, or appends, the entries of a term as those of the transpose T.
static void spread_term(SparseTerm term, bool announcing, Sparse t) {
  for (Index j = 0; j < term.a.cols; j++)
    for (Index k = term.a.starts[j]; k < term.a.starts[j + 1]; k++) {
      Index i = term.a.indices[k];
      Index row = term.row + (term.op == PLAIN ? i : j),
            col = term.col + (term.op == PLAIN ? j : i);
      if (announcing)
        announce(t, row);
      else
        append(t, col, row, term.factor * term.a.values[k]);
    }
}

Sparse sparse_sum(Job *job, Index rows, Index cols, const SparseTerm *terms, Index count) {
  Index capacity = 0;
  for (Index k = 0; k < count; k++) capacity += entry_count(terms[k].a);
  Sparse a = new_sparse(job, rows, cols, capacity);
  Mark start = mark(job);
  Sparse t = new_sparse(job, a.cols, a.rows, capacity);
  for (Index k = 0; k < count; k++) spread_term(terms[k], true, t);
  open_columns(t);
  for (Index k = 0; k < count; k++) spread_term(terms[k], false, t);
  gather_transpose(t, a);
  release(job, start);
  checkpoint(job);
  return a;
}

Sparse sparse_identity(Job *job, Index order) {
  Sparse a = new_sparse(job, order, order, order);
  for (Index j = 0; j < order; j++) {
    a.starts[j + 1] = j + 1;
    a.indices[j] = (Line)j;
    a.values[j] = 1;
  }
  return a;
}

Sparse sparse_scaled(Job *job, int exponent, Sparse a) {
  if (exponent == 0) return a;
  Matrix values = new_copy(job, values_of(a));
  scale_by_power_of_two(exponent, values);
  a.values = values.re;
  return a;
}

double sparse_entry(Sparse a, Index i, Index j) {
  Index low = a.starts[j], high = a.starts[j + 1];
  while (low < high) {
    Index middle = low + (high - low) / 2;
    if (a.indices[middle] == i) return a.values[middle];
    if (a.indices[middle] < i)
      low = middle + 1;
    else
      high = middle;
  }
  return 0;
}

Sparse sparse_symmetrized(Job *job, const char *name, Sparse a, double sign, double norm_beside) {
  double worst = 0;
  Index row = 0, col = 0;
  for (Index j = 0; j < a.cols; j++)
    for (Index k = a.starts[j]; k < a.starts[j + 1]; k++) {
      double defect = fabs(0.5 * a.values[k] - 0.5 * sign * sparse_entry(a, j, a.indices[k]));
      if (defect <= worst) continue;
      worst = defect;
      row = a.indices[k];
      col = j;
    }
  if (worst == 0) return a;
  if (worst <= structure_tolerance * hypot(frobenius_norm(job, values_of(a)), norm_beside)) {
    const SparseTerm halves[] = {{0.5, PLAIN, a, 0, 0}, {0.5 * sign, TRANSPOSED, a, 0, 0}};
    return sparse_sum(job, a.rows, a.cols, halves, 2);
  }
  if (row == col)
    fail(job, NOT_STRUCTURED, "%s is not skew-symmetric: %s[%td][%td] = %.15g should be 0", name,
         name, row, col, sparse_entry(a, row, col));
  fail(job, NOT_STRUCTURED,
       "%s is not %s: %s[%td][%td] = %.15g should %s %s[%td][%td] = %.15g; give both triangles",
       name, sign > 0 ? "symmetric" : "skew-symmetric", name, row, col, sparse_entry(a, row, col),
       sign > 0 ? "equal" : "be the negative of", name, col, row, sparse_entry(a, col, row));
}

double sparse_norm(Job *job, Sparse a) {
  double norm = 0;
  for (Index j = 0; j < a.cols; j++) {
    Matrix entries = row_range(values_of(a), a.starts[j], a.starts[j + 1] - a.starts[j]);
    norm = larger(norm, frobenius_norm(job, entries));
  }
  return norm;
}

void find_symmetric_scales(Job *job, Sparse pattern, Matrix values, double *scales) {
  Mark start = mark(job);
  double *size = NEW(job, double, pattern.cols);
  for (Index j = 0; j < pattern.cols; j++) scales[j] = 1;
  bool settled = false;
  for (int sweep = 0; sweep < 12 && !settled; sweep++) {
    for (Index j = 0; j < pattern.cols; j++)
      for (Index k = pattern.starts[j]; k < pattern.starts[j + 1]; k++) {
        Line i = pattern.indices[k];
        double scaled = scales[i] * c_abs1(entry(values, k, 0)) * scales[j];
        size[i] = larger(size[i], scaled);
        size[j] = larger(size[j], scaled);
      }
    settled = true;
    for (Index j = 0; j < pattern.cols; j++) {
      int exponent = exponent_of(size[j]) / 2;
      if (exponent != 0) scales[j] = ldexp(scales[j], -exponent);
      settled &= exponent == 0;
      size[j] = 0;
    }
    checkpoint(job);
  }
  release(job, start);
}

// Both planes of a complex vector share one pass over the matrix.
static ALWAYS_INLINE void multiply_vector(bool complex, double alpha, Op op, Sparse a, Matrix x,
                                          Matrix y) {
  for (Index j = 0; j < a.cols; j++) {
    Index first = a.starts[j], end = a.starts[j + 1];
    if (op == PLAIN) {
      double re = alpha * x.re[j], im = complex ? alpha * x.im[j] : 0;
      for (Index k = first; k < end; k++) {
        y.re[a.indices[k]] += re * a.values[k];
        if (complex) y.im[a.indices[k]] += im * a.values[k];
      }
    } else {
      double re = 0, im = 0;
      for (Index k = first; k < end; k++) {
        re += a.values[k] * x.re[a.indices[k]];
        if (complex) im += a.values[k] * x.im[a.indices[k]];
      }
      y.re[j] += alpha * re;
      if (complex) y.im[j] += alpha * im;
    }
  }
}

void sparse_multiply(double alpha, Op op, Sparse a, Matrix x, Matrix y) {
  for (Index j = 0; j < x.cols; j++) {
    if (is_complex(x))
      multiply_vector(true, alpha, op, a, column(x, j), column(y, j));
    else
      multiply_vector(false, alpha, op, a, column(x, j), column(y, j));
  }
}
