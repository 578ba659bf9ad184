#include "dense/small_spectrum.h"

#include "kernels/entrywise.h"

enum { MOST_ORDER = 16, MOST_SWEEPS = 12 }; // for each eigenvalue

// Row after row.
typedef double Small[MOST_ORDER][MOST_ORDER];

// Turns x into the v of the reflector I − τvvᵀ that takes it to βe₀, and returns τ: 0 if the rest
// of x is negligible beside any entry of a matrix of moderate size.
static ALWAYS_INLINE double reflector_of(double *x, Index count, double *beta) {
  double rest = 0;
  for (Index i = 1; i < count; i++) rest += x[i] * x[i];
  *beta = x[0];
  if (rest < 1e-280) return 0;
  *beta = -copysign(sqrt(x[0] * x[0] + rest), x[0]);
  x[0] -= *beta;
  return -1 / (*beta * x[0]);
}

// A similarity by a reflector on the lines from k on: in the columns k to `last`, and in the rows
// `first` to `bottom`.
static ALWAYS_INLINE void reflect(Small h, const double *v, Index count, double tau, Index k,
                                  Index first, Index bottom, Index last) {
  for (Index j = k; j <= last; j++) {
    double sum = v[0] * h[k][j];
    for (Index i = 1; i < count; i++) sum += v[i] * h[k + i][j];
    for (Index i = 0; i < count; i++) h[k + i][j] -= sum * (tau * v[i]);
  }
  for (Index i = first; i <= bottom; i++) {
    double sum = h[i][k] * v[0];
    for (Index j = 1; j < count; j++) sum += h[i][k + j] * v[j];
    for (Index j = 0; j < count; j++) h[i][k + j] -= sum * (tau * v[j]);
  }
}

// Clears the count − 1 entries below (k, k − 1).
static ALWAYS_INLINE void clear_column(Small h, Index k, Index count, Index first, Index bottom,
                                       Index last) {
  double v[MOST_ORDER];
  for (Index i = 0; i < count; i++) {
    v[i] = h[k + i][k - 1];
    h[k + i][k - 1] = 0;
  }
  double tau = reflector_of(v, count, &h[k][k - 1]);
  reflect(h, v, count, tau, k, first, bottom, last);
}

// The shifts are the eigenvalues of the trailing 2×2 block.
static void sweep(Small h, Index first, Index last) {
  double h11 = h[first][first], h21 = h[first + 1][first], beta;
  double upper = h[last - 1][last - 1] - h11, lower = h[last][last] - h11;
  double v[3] = {(upper * lower - h[last - 1][last] * h[last][last - 1]) / h21 +
                     h[first][first + 1],
                 h[first + 1][first + 1] - h11 - upper - lower, h[first + 2][first + 1]};
  double tau = reflector_of(v, 3, &beta);
  reflect(h, v, 3, tau, first, first, min_index(first + 3, last), last);
  for (Index k = first + 1; k + 1 < last; k++)
    clear_column(h, k, 3, first, min_index(k + 3, last), last);
  clear_column(h, last - 1, 2, first, last, last);
}

// The root that does not cancel comes first, and the other from it.
static void eigenvalues_of_block(Small h, Index k, Complex *pair) {
  double half = 0.5 * (h[k][k] - h[k + 1][k + 1]), coupling = h[k][k + 1] * h[k + 1][k];
  double square = half * half + coupling, root = sqrt(fabs(square)), base = h[k + 1][k + 1];
  double gap = half + copysign(root, half);
  pair[0] = square < 0 ? complex_of(base + half, root) : c_real(base + gap);
  pair[1] = square < 0 ? c_conj(pair[0]) : c_real(gap == 0 ? base : base - coupling / gap);
}

bool small_spectrum(Job *job, Matrix a, Complex *eigenvalues) {
  Index n = a.rows;
  if (is_complex(a) || n > MOST_ORDER) return false;
  double norm = frobenius_norm(job, a), floor = 1e-60 * norm;
  if (!(norm > 1e-30 && norm < 1e30)) return false;
  Small h;
  for (Index j = 0; j < n; j++)
    for (Index i = 0; i < n; i++) h[i][j] = AT(a, i, j);
  for (Index k = 1; k + 1 < n; k++) clear_column(h, k, n - k, 0, n - 1, n - 1);

  int sweeps = 0;
  for (Index last = n - 1; last >= 0;) {
    Index first = last;
    while (first > 0 &&
           fabs(h[first][first - 1]) >
               EPSILON * (fabs(h[first - 1][first - 1]) + fabs(h[first][first])) + floor)
      first--;
    if (first > 0) h[first][first - 1] = 0;
    if (first + 1 < last) {
      if (++sweeps > MOST_SWEEPS) return false;
      sweep(h, first, last);
      continue;
    }
    if (first == last)
      eigenvalues[last] = c_real(h[last][last]);
    else
      eigenvalues_of_block(h, first, eigenvalues + first);
    last = first - 1;
    sweeps = 0;
  }
  return true;
}
