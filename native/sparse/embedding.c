// An eigenvector [u; v] of the real problem gives u + iv, which is an eigenvector of the complex
// problem if the eigenvalue is one of its own, and zero otherwise. Where eigenvalues of both kinds
// coincide, the vectors are mixtures, and only their span tells how many there are of each.
#include "sparse/embedding.h"

#include "dense/qr.h"
#include "sparse/ritz.h"

Sparse sparse_embedded(Job *job, Sparse re, Sparse im) {
  const SparseTerm terms[] = {{1, PLAIN, re, 0, 0},
                              {1, PLAIN, im, re.rows, 0},
                              {-1, PLAIN, im, 0, re.cols},
                              {1, PLAIN, re, re.rows, re.cols}};
  return sparse_sum(job, 2 * re.rows, 2 * re.cols, terms, 4);
}

// X := (U + iV)/√2, for each unknown [U; V] of W. The norm is kept, or lost.
static void fold(Job *job, Index unknowns, Matrix w, Matrix x) {
  Index n = x.rows / unknowns;
  for (Index k = 0; k < unknowns; k++) {
    Matrix part = row_range(x, k * n, n);
    copy_matrix(row_range(w, 2 * k * n, n), part);
    add_scaled_complex(job, complex_of(0, 1), row_range(w, (2 * k + 1) * n, n), part);
  }
  scale_matrix(sqrt(0.5), x);
}

typedef enum { UNDECIDED, AS_FOUND, CONJUGATED, DROPPED } Fate;

// A pair λ, −λ or a quadruple λ, −λ, λ̄, −λ̄ of the real problem.
typedef struct {
  Index first;
  Complex value;
  bool at_origin;
  Fate fate;
} Orbit;

// Decides on orbits that coincide. A real eigenvalue is always there twice.
static void decide(Job *job, Matrix vectors, Index unknowns, bool real, Orbit **cluster,
                   Index size) {
  Mark start = mark(job);
  Matrix span = new_uninitialized(job, vectors.rows, size, COMPLEX);
  Matrix folded = new_uninitialized(job, vectors.rows / 2, size, COMPLEX);
  for (Index k = 0; k < size; k++) copy_matrix(column(vectors, cluster[k]->first), column(span, k));
  fold(job, unknowns, span, folded);
  const Index *most_independent = qr_factor_pivoted(job, folded, size).order;

  orthonormalize(job, span);
  fold(job, unknowns, span, folded);
  double norm = frobenius_norm(job, folded);
  Index own = real ? (size + 1) / 2 : lround(norm * norm);
  for (Index k = 0; k < size; k++)
    cluster[most_independent[k]]->fate = k < own ? AS_FOUND : real ? DROPPED : CONJUGATED;
  release(job, start);
}

static Index find_orbits(Job *job, NearestEigenvalues found, Index unknowns, Orbit *orbits) {
  Index count = 0;
  for (Index k = 0; k < found.count; count++) {
    Complex lambda = found.eigenvalues[k];
    orbits[count] = (Orbit){k, lambda, c_abs(lambda) <= found.negligible, UNDECIDED};
    k += lambda.re != 0 && lambda.im != 0 ? 4 : 2;
  }
  Orbit **cluster = NEW(job, Orbit *, count);
  for (Index i = 0; i < count; i++) {
    if (orbits[i].fate != UNDECIDED) continue;
    Complex centre = orbits[i].value;
    double radius = 1e-6 * c_abs(centre) + 2 * found.negligible;
    Index size = 0;
    for (Index j = i; j < count; j++)
      if (orbits[j].fate == UNDECIDED && c_abs(c_sub(orbits[j].value, centre)) <= radius)
        cluster[size++] = &orbits[j];
    bool real = centre.im == 0 && !orbits[i].at_origin;
    decide(job, found.vectors, unknowns, real, cluster, size);
  }
  return count;
}

// Folding shortens the vector, but not its residual.
static void keep(Job *job, const NearestEigenvalues *found, Index unknowns, Index k, Complex value,
                 NearestEigenvalues *kept) {
  Matrix x = column(kept->vectors, kept->count);
  fold(job, unknowns, column(found->vectors, k), x);
  kept->residual = larger(kept->residual, found->residual / frobenius_norm(job, x));
  if (!normalize_vector(job, x))
    fail(job, NO_CONVERGENCE, "the eigenvalue %g%+gi lost its vector; try another target", value.re,
         value.im);
  kept->eigenvalues[kept->count++] = value;
}

NearestEigenvalues keep_complex_half(Job *job, NearestEigenvalues found, Index unknowns) {
  NearestEigenvalues kept = found;
  kept.count = 0;
  kept.eigenvalues = NEW(job, Complex, found.count);
  kept.vectors = new_uninitialized(job, found.vectors.rows / 2, found.count, COMPLEX);
  Orbit *orbits = NEW(job, Orbit, found.count);
  Index count = find_orbits(job, found, unknowns, orbits);
  for (const Orbit *o = orbits; o < orbits + count; o++) {
    if (o->fate == DROPPED) continue;
    // λ and −λ̄ are the first and the last of an orbit; λ̄ and −λ lie between them.
    Index size = o->value.re != 0 && o->value.im != 0 ? 4 : 2, turned = o->fate == CONJUGATED;
    Index one = o->first + turned, other = o->first + size - 1 - turned;
    bool single = size == 2 && (o->value.re == 0 || o->at_origin);
    Complex value = found.eigenvalues[one];
    keep(job, &found, unknowns, one, single ? complex_of(0, value.im) : value, &kept);
    if (!single) keep(job, &found, unknowns, other, found.eigenvalues[other], &kept);
  }
  kept.vectors.cols = kept.count;
  return kept;
}
