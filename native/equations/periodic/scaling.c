#include "equations/periodic/scaling.h"

enum { MOST_SWEEPS = 40, MOST_SINKHORN_SWEEPS = 400 };

void unscale_lines(const double *rows, Matrix a, const double *cols) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++)
      AT(a, i, j) = AT(a, i, j) / (rows ? rows[i] : 1) / (cols ? cols[j] : 1);
  if (is_complex(a)) unscale_lines(rows, imaginary_part(a), cols);
}

static double **new_ones(Job *job, PeriodicSystem s, bool of_equations) {
  Index total = 0;
  for (Index k = 0; k < s.period; k++) total += of_equations ? s.a[k].rows : s.a[k].cols;
  double **diagonals = NEW(job, double *, s.period), *ones = NEW(job, double, total);
  for (Index i = 0; i < total; i++) ones[i] = 1;
  for (Index k = 0; k < s.period; k++) {
    diagonals[k] = ones;
    ones += of_equations ? s.a[k].rows : s.a[k].cols;
  }
  return diagonals;
}

PeriodicScaling new_unit_scaling(Job *job, PeriodicSystem s) {
  return (PeriodicScaling){new_ones(job, s, true), new_ones(job, s, false)};
}

static double row_sum(Matrix a, Index i) {
  double sum = 0;
  for (Index j = 0; j < a.cols; j++) sum += c_abs1(entry(a, i, j));
  return sum;
}

static double column_sum(Matrix a, Index j) {
  double sum = 0;
  for (Index i = 0; i < a.rows; i++) sum += c_abs1(entry(a, i, j));
  return sum;
}

// Whether the factor can take 2^exponent more, and a product of two such still not overflow.
static bool has_room(double factor, int exponent) {
  int total = exponent_of(factor) + exponent;
  return total > -500 && total < 500;
}

static void scale_equation(PeriodicSystem s, PeriodicScaling d, Index k, Index i, int exponent) {
  d.left[k][i] = ldexp(d.left[k][i], exponent);
  scale_by_power_of_two(exponent, row(s.a[k], i));
  if (s.e) scale_by_power_of_two(exponent, row(s.e[k], i));
  if (s.b) scale_by_power_of_two(exponent, row(s.b[k], i));
}

static void scale_state(PeriodicSystem s, PeriodicScaling d, Index k, Index i, int exponent) {
  d.right[k][i] = ldexp(d.right[k][i], exponent);
  scale_by_power_of_two(exponent, column(s.a[k], i));
  if (s.e) scale_by_power_of_two(exponent, column(s.e[step_before(s, k)], i));
  if (s.c) scale_by_power_of_two(exponent, column(s.c[k], i));
}

// How much the rows of B and the columns of C count beside those of A.
typedef struct {
  double b, c;
} Weights;

// They give the weight 1 to the state that couples input and output most strongly. No scaling
// changes which state that is.
static Weights coupling_weights(PeriodicSystem s) {
  Weights weights = {0, 0};
  double strongest = 0;
  for (Index k = 0; s.b && s.c && k < s.period; k++)
    for (Index i = 0; i < states_at(s, k); i++) {
      double b = row_sum(s.b[step_before(s, k)], i), c = column_sum(s.c[k], i);
      if (b * c <= strongest || smaller(b, c) < DBL_MIN) continue;
      strongest = b * c;
      weights = (Weights){1 / b, 1 / c};
    }
  return weights;
}

// Osborne's iteration. Both sums count the 1 of E = I, so that a line of rounding errors is never
// blown up to meet an ordinary one.
static bool similarity_sweep(PeriodicSystem s, PeriodicScaling d, Weights weights) {
  bool changed = false;
  for (Index k = 0; k < s.period; k++)
    for (Index i = 0, before = step_before(s, k); i < states_at(s, k); i++) {
      double in = 1 + row_sum(s.a[before], i), out = 1 + column_sum(s.a[k], i);
      if (weights.b > 0) {
        in += weights.b * row_sum(s.b[before], i);
        out += weights.c * column_sum(s.c[k], i);
      }
      if (in < 8 * out && out < 8 * in) continue;
      int exponent = (exponent_of(in) - exponent_of(out)) / 2;
      if (exponent == 0 || !has_room(d.right[k][i], exponent)) continue;
      scale_state(s, d, k, i, exponent);
      scale_equation(s, d, before, i, -exponent);
      changed = true;
    }
  return changed;
}

// Sinkhorn's iteration on |E| + |A| (Lemonnier and Van Dooren, 2006). Its small steps add up, so
// the factors are rounded to powers of two only at the end.
typedef struct {
  PeriodicSystem s;
  PeriodicScaling d;
  double target; // of every sum of a row or a column
} Sinkhorn;

static double weighted_sum(Matrix line, const double *weights) {
  double sum = 0;
  for (Index j = 0; j < line.cols; j++)
    for (Index i = 0; i < line.rows; i++) sum += weights[i + j] * c_abs1(entry(line, i, j));
  return sum;
}

// Gives a line the target sum. Returns the factor, above 1, by which that has moved it.
static double normalize(double *factor, double sum, double target) {
  if (sum == 0) return 1;
  double before = *factor;
  *factor = smaller(larger(target / sum, 0x1p-500), 0x1p500);
  return larger(*factor / before, before / *factor);
}

static double sinkhorn_sweep(const Sinkhorn *t) {
  PeriodicSystem s = t->s;
  double **left = t->d.left, **right = t->d.right, moved = 1;
  for (Index k = 0; k < s.period; k++)
    for (Index i = 0; i < s.a[k].rows; i++) {
      double sum = weighted_sum(row(s.a[k], i), right[k]) +
                   weighted_sum(row(s.e[k], i), right[step_after(s, k)]);
      moved = larger(moved, normalize(&left[k][i], sum, t->target));
    }
  for (Index k = 0; k < s.period; k++)
    for (Index i = 0, before = step_before(s, k); i < states_at(s, k); i++) {
      double sum = weighted_sum(column(s.a[k], i), left[k]) +
                   weighted_sum(column(s.e[before], i), left[before]);
      moved = larger(moved, normalize(&right[k][i], sum, t->target));
    }
  return moved;
}

static void equilibrate_pairs(Job *job, PeriodicSystem s, PeriodicScaling d) {
  Mark start = mark(job);
  Sinkhorn t = {s, new_unit_scaling(job, s), 2 * sqrt((double)most_states(s))};
  if (sinkhorn_sweep(&t) > 16) {
    for (int sweep = 0; sweep < MOST_SINKHORN_SWEEPS && sinkhorn_sweep(&t) > 1.05; sweep++)
      checkpoint(job);
    for (Index k = 0; k < s.period; k++) {
      for (Index i = 0; i < s.a[k].rows; i++)
        scale_equation(s, d, k, i, exponent_of(0.7 * t.d.left[k][i]));
      for (Index i = 0; i < s.a[k].cols; i++)
        scale_state(s, d, k, i, exponent_of(0.7 * t.d.right[k][i]));
    }
  }
  release(job, start);
}

PeriodicScaling equilibrate_system(Job *job, PeriodicSystem s) {
  PeriodicScaling d = new_unit_scaling(job, s);
  if (s.e) {
    equilibrate_pairs(job, s, d);
    return d;
  }
  Weights weights = coupling_weights(s);
  for (int sweep = 0; sweep < MOST_SWEEPS && similarity_sweep(s, d, weights); sweep++)
    checkpoint(job);
  return d;
}
