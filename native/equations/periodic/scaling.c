#include "equations/periodic/scaling.h"

enum { MOST_SWEEPS = 40 };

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

// The power of two that brings a line with this sum back to `target`, if it is far from it.
static int correction(double sum, double target, double factor) {
  if (sum == 0 || (sum < 4 * target && 4 * sum > target)) return 0;
  int exponent = exponent_of(target) - exponent_of(sum);
  exponent = exponent > 200 ? 200 : exponent < -200 ? -200 : exponent;
  return has_room(factor, exponent) ? exponent : 0;
}

// Sinkhorn's iteration on |E| + |A| (Lemonnier and Van Dooren, 2006).
static bool equivalence_sweep(PeriodicSystem s, PeriodicScaling d, double target) {
  bool changed = false;
  for (Index k = 0; k < s.period; k++)
    for (Index i = 0; i < s.a[k].rows; i++) {
      int exponent = correction(row_sum(s.a[k], i) + row_sum(s.e[k], i), target, d.left[k][i]);
      if (exponent != 0) scale_equation(s, d, k, i, exponent);
      changed |= exponent != 0;
    }
  for (Index k = 0; k < s.period; k++)
    for (Index i = 0; i < states_at(s, k); i++) {
      double sum = column_sum(s.a[k], i) + column_sum(s.e[step_before(s, k)], i);
      int exponent = correction(sum, target, d.right[k][i]);
      if (exponent != 0) scale_state(s, d, k, i, exponent);
      changed |= exponent != 0;
    }
  return changed;
}

PeriodicScaling equilibrate_system(Job *job, PeriodicSystem s) {
  PeriodicScaling d = new_unit_scaling(job, s);
  Weights weights = coupling_weights(s);
  double target = 2 * sqrt((double)most_states(s));
  for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    if (!(s.e ? equivalence_sweep(s, d, target) : similarity_sweep(s, d, weights))) break;
    checkpoint(job);
  }
  return d;
}
