#include "periodic/null_staircase.h"

#include "dense/qr.h"
#include "dense/svd.h"
#include "kernels/gemm.h"

#define LOOSEST_ROUNDOFF 1e-10

// The basis of one space takes W on its indices from `first` on.
static void change_basis(Job *job, PeriodicProduct *p, Index space, Index first, Matrix w) {
  for (int side = 0; side < 2; side++) {
    Index k = side == 0 ? space : previous_in_period(p, space);
    if ((side == 0) == (p->signs[k] > 0))
      multiply_in_place(job, RIGHT, PLAIN, w, trailing(p->factors[k], 0, first));
    else
      multiply_in_place(job, LEFT, ADJOINT, w, trailing(p->factors[k], first, 0));
  }
  multiply_in_place(job, RIGHT, PLAIN, w, trailing(p->bases[space], 0, first));
}

// Turns the `nullity` least singular directions of factor k, from entry (top, left) on, into zero
// leading columns.
static void expose_kernel(Job *job, PeriodicProduct *p, Index k, Index top, Index left,
                          Index nullity) {
  Mark start = mark(job);
  Matrix a = trailing(p->factors[k], top, left), v = svd(job, a, FULL_VECTORS).v;
  reverse_columns(v);
  change_basis(job, p, column_space(p, k), left, v);
  set_zero(column_range(a, 0, nullity));
  release(job, start);
}

// Makes `count` columns of factor k triangular. They must be independent, since the factor that
// shares them maps them to zero.
static void clear_columns(Job *job, RankTest test, Index k, Index first, Index count,
                          double tolerance) {
  Mark start = mark(job);
  Matrix a = block(test.p->factors[k], first, first, test.p->order - first, count);
  if (svd(job, a, VALUES_ONLY).values[count - 1] <= tolerance * test.norms[k])
    fail(
        job, SINGULAR_PENCIL,
        "the system is singular: at step %td, A and E vanish on a common sequence of states, which "
        "gives an eigenvalue 0/0",
        k / 2);
  change_basis(job, test.p, row_space(test.p, k), first,
               qr_new_q(job, qr_factor(job, new_copy(job, a)), a.rows));
  clear_below(a, 0);
  release(job, start);
}

// The singular values of a block of factor k, relative to the factor's norm.
typedef struct {
  double *values;
  Index count;
} Spectrum;

static Spectrum spectrum_of(Job *job, RankTest test, Index k, Index top, Index left) {
  Matrix a = trailing(test.p->factors[k], top, left);
  Spectrum s = {svd(job, a, VALUES_ONLY).values, min_index(a.rows, a.cols)};
  for (Index i = 0; i < s.count; i++) s.values[i] /= test.norms[k];
  checkpoint(job);
  return s;
}

static Index rank_of(Spectrum s, double tolerance) {
  Index rank = 0;
  while (rank < s.count && s.values[rank] > tolerance) rank++;
  return rank;
}

static double first_tolerance(RankTest test) {
  return test.tolerance > 0 ? test.tolerance : 8 * (double)test.p->order * EPSILON;
}

// A kernel is known to within the tolerance over the least singular value that was kept.
static double next_tolerance(RankTest test, double tolerance, Spectrum s, Index rank) {
  if (test.tolerance > 0 || rank == 0) return tolerance;
  return larger(tolerance, smaller(LOOSEST_ROUNDOFF, tolerance / s.values[rank - 1]));
}

// The first spectrum whose rank is not that of spectrum 0, or 0.
static Index first_dissent(const Spectrum *spectra, Index count, double tolerance) {
  Index rank = rank_of(spectra[0], tolerance);
  for (Index k = 1; k < count; k++)
    if (rank_of(spectra[k], tolerance) != rank) return k;
  return 0;
}

// What counts as roundoff is uncertain, so a lower threshold is taken if the ranks agree there.
static double agreeable_threshold(RankTest test, const Spectrum *spectra, Index count,
                                  double tolerance) {
  double threshold = tolerance;
  while (test.tolerance == 0 && threshold > 2 * EPSILON) {
    if (first_dissent(spectra, count, threshold) == 0) return threshold;
    threshold /= 2;
  }
  return tolerance;
}

Staircase uniform_staircase(Job *job, RankTest test, int sign, Index first,
                            RankMismatch *mismatch) {
  PeriodicProduct *p = test.p;
  Index stride = p->signs[p->period - 1] < 0 ? 2 : 1, steps = p->period / stride, own = sign < 0;
  Staircase stairs = {NEW(job, Index, p->order), 0, 0};
  double tolerance = first_tolerance(test);
  Mark start = mark(job);
  for (Index at = first; at < p->order; at = first + stairs.order) {
    release(job, start);
    Spectrum *spectra = NEW(job, Spectrum, steps);
    for (Index k = 0; k < steps; k++) spectra[k] = spectrum_of(job, test, stride * k + own, at, at);
    double threshold = agreeable_threshold(test, spectra, steps, tolerance), grown = tolerance;
    Index rank = rank_of(spectra[0], threshold), other = first_dissent(spectra, steps, threshold);
    if (other != 0) {
      *mismatch = (RankMismatch){
          stairs.count + 1, {0, other}, {first + rank, first + rank_of(spectra[other], threshold)}};
      break;
    }
    Index nullity = p->order - at - rank;
    if (stairs.count > 0) nullity = min_index(nullity, stairs.sizes[stairs.count - 1]);
    if (nullity == 0) break;

    for (Index k = 0; k < steps; k++) {
      expose_kernel(job, p, stride * k + own, at, at, nullity);
      grown = larger(grown, next_tolerance(test, tolerance, spectra[k], rank));
    }
    for (Index k = 0; stride == 2 && k < steps; k++)
      clear_columns(job, test, 2 * k + 1 - own, at, nullity, tolerance);
    tolerance = grown;
    stairs.sizes[stairs.count++] = nullity;
    stairs.order += nullity;
  }
  release(job, start);
  return stairs;
}

// Each sweep against time takes the kernel of Πⁱ back through all factors, to the kernel of Πⁱ⁺¹.
Staircase monodromy_staircase(Job *job, RankTest test) {
  PeriodicProduct *p = test.p;
  Staircase stairs = {NEW(job, Index, p->order + 1), 0, 0};
  Index *deflated = NEW(job, Index, p->period);
  double tolerance = first_tolerance(test);
  for (;;) {
    for (Index k = p->period - 1; k >= 0; k--) {
      Mark start = mark(job);
      Index top = deflated[next_in_period(p, k)], left = deflated[k];
      Spectrum s = spectrum_of(job, test, k, top, left);
      Index rank = rank_of(s, tolerance), nullity = p->order - left - rank;
      if (k == 0 && stairs.count > 0) nullity = min_index(nullity, stairs.sizes[stairs.count - 1]);
      if (nullity > 0) {
        expose_kernel(job, p, k, top, left, nullity);
        tolerance = next_tolerance(test, tolerance, s, rank);
        deflated[k] += nullity;
      }
      release(job, start);
    }
    if (deflated[0] == stairs.order) return stairs;
    stairs.sizes[stairs.count++] = deflated[0] - stairs.order;
    stairs.order = deflated[0];
  }
}

Index chain_length(Staircase stairs, Index c) {
  Index length = 0;
  while (length < stairs.count && stairs.sizes[length] > c) length++;
  return length;
}

// From the last step down: the images of one step's vectors continue their chains, and an
// orthogonal complement starts new ones.
void jordan_chains(Job *job, const PeriodicProduct *p, Staircase stairs, Matrix *t, Matrix j) {
  for (Index step = stairs.count - 1, end = stairs.order, continued = 0; step >= 0; step--) {
    Index size = stairs.sizes[step], first = end - size;
    set_identity(block(j, first, end, size, continued));
    for (Index k = 0; k < p->period; k++) {
      Mark start = mark(job);
      Matrix next = t[next_in_period(p, k)], images = block(next, 0, first, end, continued);
      gemm(job, 1, PLAIN, block(p->factors[k], 0, 0, end, stairs.order), PLAIN,
           block(t[k], 0, end, stairs.order, continued), 0, images);
      Qr qr = qr_factor(job, new_copy(job, trailing(images, first, 0)));
      copy_matrix(trailing(qr_new_q(job, qr, size), 0, continued),
                  block(next, first, first + continued, size, size - continued));
      release(job, start);
    }
    continued = size;
    end = first;
  }
}
