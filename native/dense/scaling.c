#include "dense/scaling.h"

#include "kernels/entrywise.h"

enum { MOST_SWEEPS = 60, MOST_EQUILIBRATIONS = 12 };

static void scale_plane(const double *rows, Matrix a, const double *cols) {
  for (Index j = 0; j < a.cols; j++) {
    double *x = &AT(a, 0, j), factor = cols ? cols[j] : 1;
    if (!rows)
      for (Index i = 0; i < a.rows; i++) x[i] *= factor;
    else if (factor > 1e-20 && factor < 1e20)
      for (Index i = 0; i < a.rows; i++) x[i] = x[i] * rows[i] * factor;
    else // factors that pull opposite ways must meet first, or the entry could leave the range
      for (Index i = 0; i < a.rows; i++)
        x[i] = isnormal(rows[i] * factor) ? x[i] * (rows[i] * factor) : x[i] * rows[i] * factor;
  }
}

void scale_lines(const double *rows, Matrix a, const double *cols) {
  if (is_empty(a)) return;
  scale_plane(rows, a, cols);
  if (is_complex(a)) scale_plane(rows, imaginary_part(a), cols);
}

Matrix new_scaled(Job *job, const double *rows, Matrix a, const double *cols, Field field) {
  if (!is_present(a)) return a;
  Matrix scaled = new_copy_as(job, a, field);
  scale_lines(rows, scaled, cols);
  return scaled;
}

static inline double scaled_entry_square(const double *rows, Matrix a, double factor, Index i,
                                         Index j) {
  double x = AT(a, i, j) * (rows ? rows[i] : 1) * factor;
  return x * x;
}

static double scaled_square(const double *rows, Matrix a, const double *cols) {
  double sum = 0;
  for (Index j = 0; is_present(a) && j < a.cols; j++) {
    double parts[4] = {0}, factor = cols ? cols[j] : 1; // four sums do not wait for each other
    Index i = 0;
    for (; i + 4 <= a.rows; i += 4) {
      UNROLLED for (Index k = 0; k < 4; k++) parts[k] +=
          scaled_entry_square(rows, a, factor, i + k, j);
    }
    for (; i < a.rows; i++) parts[0] += scaled_entry_square(rows, a, factor, i, j);
    sum += (parts[0] + parts[1]) + (parts[2] + parts[3]);
  }
  return sum;
}

double scaled_norm(Job *job, const double *rows, Matrix a, const double *cols) {
  double square = scaled_square(rows, a, cols) + scaled_square(rows, imaginary_part(a), cols);
  if (is_safe_square(square)) return sqrt(square);
  Mark start = mark(job);
  double norm = frobenius_norm(job, new_scaled(job, rows, a, cols, field_of(a)));
  release(job, start);
  return norm;
}

double *new_reciprocals(Job *job, const double *values, Index count) {
  double *reciprocals = allocate_uninitialized(job, count, sizeof(double));
  for (Index i = 0; i < count; i++) reciprocals[i] = 1 / values[i];
  return reciprocals;
}

static Matrix new_moduli(Job *job, Matrix a) {
  if (!is_present(a)) return a;
  Matrix moduli = new_uninitialized(job, a.rows, a.cols, REAL);
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) AT(moduli, i, j) = fabs(AT(a, i, j));
  for (Index j = 0; is_complex(a) && j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) AT(moduli, i, j) += fabs(AT(imaginary_part(a), i, j));
  return moduli;
}

// Σₖ weights[k] · x[k · step].
static double weighted_sum(const double *x, Index step, const double *weights, Index count) {
  double sum = 0;
  for (Index k = 0; k < count; k++) sum += weights[k] * x[k * step];
  return sum;
}

// The sum of the entries of diag(rows) W diag(cols).
static double total(const double *rows, Matrix w, const double *cols) {
  double sum = 0;
  for (Index j = 0; j < w.cols; j++) sum += cols[j] * weighted_sum(&AT(w, 0, j), 1, rows, w.rows);
  return sum;
}

// Multiplies *factor by a power of two if the line that it scales has a sum far from 1.
static bool normalize(double *factor, double sum) {
  if (sum > 0.3 && sum < 3) return false;
  double change = nearest_power_of_two(1 / sum);
  *factor *= change;
  return change != 1;
}

// Brings the line sums of |Ã|/α + |Ẽ| near 1, where α is the ratio of their sizes (Lemonnier and
// Van Dooren, 2006). Returns α.
static double equilibrate(Matrix a, Matrix e, StateScaling s) {
  Index n = a.rows;
  double ratio = 1;
  bool changed = true;
  for (int sweep = 0; changed && sweep < MOST_EQUILIBRATIONS; sweep++) {
    ratio = nearest_power_of_two(total(s.left, a, s.right) / total(s.left, e, s.right));
    changed = false;
    for (Index i = 0; i < n; i++) {
      double sum = weighted_sum(&AT(a, i, 0), a.ld, s.right, n) / ratio +
                   weighted_sum(&AT(e, i, 0), e.ld, s.right, n);
      changed |= normalize(&s.left[i], s.left[i] * sum);
    }
    for (Index j = 0; j < n; j++) {
      double sum = weighted_sum(&AT(a, 0, j), 1, s.left, n) / ratio +
                   weighted_sum(&AT(e, 0, j), 1, s.left, n);
      changed |= normalize(&s.right[j], s.right[j] * sum);
    }
  }
  return ratio;
}

// The moduli of A + αE, G and Q, unscaled, with the scaling so far.
typedef struct {
  Matrix a, g, q;
  StateScaling scaling;
} Balance;

static void stretch(const Balance *b, Index i, double factor) {
  b->scaling.right[i] *= factor;
  b->scaling.left[i] /= factor;
}

// Scales all states alike, which trades G against Q; a zero one is taken to be the size of A.
static void balance_corners(const Balance *b) {
  const double *left = b->scaling.left, *right = b->scaling.right;
  double g = total(left, b->g, left), q = total(right, b->q, right);
  double square = g > 0 && q > 0 ? sqrt(g) / sqrt(q)
                  : g > 0        ? g / total(left, b->a, right)
                                 : total(left, b->a, right) / q;
  if (square > 0.25 && square < 4) return;
  double factor = nearest_power_of_two(sqrt(square));
  for (Index i = 0; i < b->a.rows; i++) stretch(b, i, factor);
}

// Stretching a state by f makes its share of the sum of moduli growing·f + shrinking/f + q·f² +
// g/f².
typedef struct {
  double growing, shrinking, q, g;
} Share;

static double share_at(Share s, double f) {
  return (s.growing + s.q * f) * f + (s.shrinking + s.g / f) / f;
}

// The diagonal of A counts on both sides, so that nothing is pushed far below it for no gain.
static Share share_of(const Balance *b, Index i) {
  const double *left = b->scaling.left, *right = b->scaling.right;
  Index n = b->a.rows;
  Share s = {2 * right[i] * weighted_sum(&AT(b->a, 0, i), 1, left, n),
             2 * left[i] * weighted_sum(&AT(b->a, i, 0), b->a.ld, right, n), 0, 0};
  if (!is_present(b->g)) return s;
  s.q = AT(b->q, i, i) * right[i] * right[i];
  s.g = AT(b->g, i, i) * left[i] * left[i];
  s.growing += 2 * larger(right[i] * weighted_sum(&AT(b->q, 0, i), 1, right, n) - s.q, 0);
  s.shrinking += 2 * larger(left[i] * weighted_sum(&AT(b->g, 0, i), 1, left, n) - s.g, 0);
  return s;
}

static bool balance_one_state(const Balance *b, Index i) {
  Share s = share_of(b, i);
  if (s.growing + s.q == 0 || s.shrinking + s.g == 0) return false;
  double step = s.growing + 2 * s.q < s.shrinking + 2 * s.g ? 2 : 0.5;
  double factor = 1, share = share_at(s, 1);
  for (int count = 0; count < 200 && share_at(s, factor * step) < 0.9 * share; count++) {
    factor *= step;
    share = share_at(s, factor);
  }
  double reached = b->scaling.right[i] * factor;
  if (factor == 1 || reached > 0x1p600 || reached < 0x1p-600) return false;
  stretch(b, i, factor);
  return true;
}

StateScaling balance_state(Job *job, Matrix a, Matrix e, Matrix g, Matrix q) {
  Index n = a.rows;
  double *factors = allocate_uninitialized(job, 2 * n, sizeof(double));
  for (Index i = 0; i < 2 * n; i++) factors[i] = 1;
  Mark start = mark(job);
  Balance b = {new_moduli(job, a), new_moduli(job, g), new_moduli(job, q), {factors, factors + n}};
  if (is_present(e)) {
    e = new_moduli(job, e);
    add_scaled(job, equilibrate(b.a, e, b.scaling), e, b.a);
  }
  bool changed = true;
  for (int sweep = 0; changed && sweep < MOST_SWEEPS; sweep++) {
    if (is_present(g) && (sweep == 0 || sweep % 4 == 3)) balance_corners(&b);
    changed = false;
    for (Index i = 0; i < n; i++) changed |= balance_one_state(&b, i);
    checkpoint(job);
  }
  release(job, start);
  return b.scaling;
}
