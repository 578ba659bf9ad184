#include "sparse/shira.h"

#include "kernels/gemm.h"
#include "sparse/eigenpair.h"
#include "sparse/invariant.h"

// Beyond this, in the units of the polynomial, the fourth power of a shift would overflow.
static const double largest_target = 1e60;

// From one Ritz value to the next.
static double gap_at(const InvariantSubspace *found, Index i) {
  const Complex *squares = found->ritz.values;
  double gap = INFINITY;
  for (Index j = 0; j < found->basis.cols; j++)
    if (j != i) gap = smaller(gap, c_abs(c_sub(squares[i], squares[j])));
  return gap;
}

// Part of that gap, or all that the check of the subspace leaves open.
static double leeway_of(const InvariantSubspace *found, Index i) {
  Complex shift = found->transform.shift;
  double offset = c_abs(c_sub(found->ritz.values[i], c_mul(shift, shift)));
  return larger(smaller(gap_at(found, i), offset / 2) / 4,
                larger(1e-9, 100 * found->invariance) * offset + 1e4 * EPSILON);
}

static Eigenpair new_eigenpair(Job *job, const InvariantSubspace *found, Index i) {
  Complex nu = found->ritz.values[i];
  const Transform *t = &found->transform;
  Eigenpair pair = {.value = principal_root(nu),
                    .vectors = new_matrix(job, t->w->p.order, 2, COMPLEX)};
  pair.leeway = leeway_of(found, i);
  Mark start = mark(job);
  Matrix weights = column(found->ritz.vectors, i);
  Matrix z =
      new_product(job, PLAIN, found->basis, PLAIN, nu.im == 0 ? real_part(weights) : weights);
  extract_eigenvector(job, t, pair.value, 1, z, column(pair.vectors, 0));
  if (pair.value.re != 0 || pair.value.im == 0)
    extract_eigenvector(job, t, pair.value, -1, z, column(pair.vectors, 1));
  release(job, start);
  return pair;
}

// Appends λ and −λ, and with `quadruple` their conjugates.
static void append(const Linearization *w, const Eigenpair *pair, bool quadruple,
                   NearestEigenvalues *result) {
  Complex lambda = c_ldexp(pair->value, w->exponent);
  for (Index k = 0; k < (quadruple ? 4 : 2); k++) {
    Complex image = c_scale(k % 2 ? -1 : 1, k < 2 ? lambda : c_conj(lambda));
    result->eigenvalues[result->count] = c_add(image, c_real(0)); // no −0
    if (is_present(result->vectors)) {
      Matrix x = column(result->vectors, result->count);
      copy_matrix(block(pair->vectors, 0, k % 2, w->counted, 1), x);
      if (k >= 2) conjugate_matrix(x);
    }
    result->count++;
  }
}

// True if the eigenvalue cannot be told from 0.
static bool is_negligible(const InvariantSubspace *found, const Eigenpair *pair) {
  return c_abs(pair->value) <= smaller(larger(10 * pair->error, 1e-12 * found->extent), 1e-6);
}

static void check_eigenpair(Job *job, const Linearization *w, const InvariantSubspace *found,
                            const Eigenpair *pair, double tolerance) {
  Complex lambda = c_ldexp(pair->value, w->exponent);
  if (!(pair->backward_error <= larger(tolerance, 1e-6)))
    fail(job, NO_CONVERGENCE,
         "the eigenvalue %g%+gi kept a backward error of %.1e; try another target", lambda.re,
         lambda.im, pair->backward_error);
  if (pair->backward_error > tolerance)
    warn(job, "LARGE_RESIDUAL", "the eigenvalue %g%+gi has a backward error of %.1e", lambda.re,
         lambda.im, pair->backward_error);
  // A defective 0, as of a rigid-body mode, has half the digits in any method.
  double allowed = is_negligible(found, pair) ? larger(1e-3 * found->extent, 1e-12)
                                              : larger(1e-6, 100 * tolerance) * c_abs(pair->value);
  if (pair->error > allowed)
    warn(job, "ILL_CONDITIONED",
         "the eigenvalue %g%+gi is so sensitive that its error may be about %.0e", lambda.re,
         lambda.im, ldexp(pair->error, w->exponent));
}

// A correction that goes past the middle of the gap may have ended on a neighbour.
static void check_correction(Job *job, const Linearization *w, const InvariantSubspace *found,
                             Index i, const Eigenpair *pair) {
  Complex nu = found->ritz.values[i], lambda = c_ldexp(pair->value, w->exponent);
  double correction = c_abs(c_sub(c_mul(pair->value, pair->value), nu));
  double harmless = larger(gap_at(found, i) / 2, 1e-6 * c_abs(nu) + 1e4 * EPSILON);
  if (correction > harmless && !is_negligible(found, pair))
    warn(job, "UNRESOLVED",
         "from this target the eigenvalues around %g%+gi cannot be told apart, so one may be "
         "repeated in place of another; ask for them with a target near them",
         lambda.re, lambda.im);
}

// When the wanted eigenvalues span many orders of magnitude, the step that the shift has taken from
// the target blurs the nearest of them. Returns how many to leave for a search of their own: those
// before the widest gap that lies at a small part of that step.
static Index count_blurred(const InvariantSubspace *found, Complex target) {
  Complex shift = found->transform.shift;
  double step = c_abs(c_sub(shift, target)), widest = 1.01;
  double blur =
      (found->invariance + EPSILON) * c_abs(c_sub(c_mul(shift, shift), c_mul(target, target)));
  Index blurred = 0;
  for (Index k = 1; k < found->count; k++) {
    Complex nu = found->ritz.values[found->nearest[k - 1]];
    double inner = distance_from(target, nu);
    double outer = distance_from(target, found->ritz.values[found->nearest[k]]);
    if (inner > step / 3) break;
    if (k == 1 || outer < step / 100 || outer <= widest * inner) continue;
    widest = outer / inner;
    blurred = k;
  }
  double least = c_abs(found->ritz.values[found->nearest[0]]);
  return blur > larger(1e-11 * least, 1e3 * EPSILON) ? blurred : 0;
}

// Appends the wanted eigenvalues from the pair or quadruple `first` on.
static void extract_from(Job *job, const Linearization *w, const InvariantSubspace *found,
                         Index first, double tolerance, NearestEigenvalues *result) {
  Stage whole = job->stage;
  for (Index k = first; k < found->count; k++) {
    Mark start = mark(job);
    enter_stage(job, whole, (double)k / (double)found->count,
                (double)(k + 1) / (double)found->count);
    Index i = found->nearest[k];
    Eigenpair pair = new_eigenpair(job, found, i);
    result->factorizations += refine_eigenpair(job, &w->p, w->counted, tolerance / 10, &pair);
    check_eigenpair(job, w, found, &pair, tolerance);
    check_correction(job, w, found, i, &pair);
    result->residual = larger(result->residual, pair.backward_error);
    if (is_negligible(found, &pair))
      result->negligible = larger(result->negligible, ldexp(c_abs(pair.value), w->exponent));
    append(w, &pair, found->ritz.values[i].im != 0, result);
    release(job, start);
  }
  job->stage = whole;
}

// The target in the units of the polynomial, and in the first quadrant.
static Complex folded_target(Job *job, const Linearization *w, NearestRequest request) {
  Complex given = request.target;
  Complex target = c_ldexp(complex_of(fabs(given.re), fabs(given.im)), -w->exponent);
  if (!(c_abs1(target) <= largest_target))
    fail(job, INVALID_INPUT,
         "the target %g%+gi is far beyond the scale of the eigenvalues, which is about %.0e; give "
         "one near them",
         given.re, given.im, ldexp(1, w->exponent));
  if (request.choice == SYMPLECTIC_TRANSFORM && !(target.re > larger(1e-6 * target.im, 1e-30)))
    fail(job, INVALID_INPUT,
         "the target %g%+gi is on or next to the imaginary axis, where the Cayley transform is the "
         "identity; move it, or leave out the option transform",
         given.re, given.im);
  return target;
}

// Fills the result from its end. Returns how many eigenvalues it has left open at the start.
static Index search(Job *job, const Linearization *w, NearestRequest request,
                    NearestEigenvalues *result) {
  Mark start = mark(job);
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.9);
  InvariantSubspace found = find_invariant_subspace(job, w, request);
  if (found.invariance > larger(1e-6, 10 * request.tolerance))
    warn(job, "LARGE_RESIDUAL",
         "the subspace is invariant only to %.1e at every shift that was tried, so the "
         "eigenvalues may have few correct digits",
         found.invariance);
  result->shift = c_ldexp(found.transform.shift, w->exponent);
  result->invariance = larger(result->invariance, found.invariance);
  result->steps += found.steps;
  result->restarts += found.restarts;
  result->factorizations += found.factorizations;

  Index blurred = count_blurred(&found, request.target), open = 0, all = 0, filled = result->count;
  for (Index k = 0; k < found.count; k++) {
    all += found.ritz.values[found.nearest[k]].im == 0 ? 2 : 4;
    if (k < blurred) open = all;
  }
  if (filled > 0 && all != request.count)
    fail(job, NO_CONVERGENCE,
         "the wanted eigenvalues span too wide a range to be told apart; ask for fewer at a time");
  enter_stage(job, whole, 0.9, 1);
  result->count = open;
  extract_from(job, w, &found, blurred, request.tolerance, result);
  result->count = max_index(filled, all);
  job->stage = whole;
  release(job, start);
  return open;
}

NearestEigenvalues shira(Job *job, const Linearization *w, NearestRequest request) {
  Complex given = request.target;
  NearestEigenvalues result = {.eigenvalues = NEW(job, Complex, request.count + 3), .shift = given};
  if (request.with_vectors)
    result.vectors = new_uninitialized(job, w->counted, request.count + 3, COMPLEX);
  if (request.count > 0) request.target = folded_target(job, w, request);
  while (request.count > 0) request.count = search(job, w, request, &result);
  Complex shift =
      complex_of(copysign(result.shift.re, given.re), copysign(result.shift.im, given.im));
  result.shift = c_add(shift, c_real(0));
  result.vectors.cols = request.with_vectors ? result.count : 0;
  return result;
}
