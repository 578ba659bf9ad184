#include "sparse/shira.h"

#include "kernels/gemm.h"
#include "sparse/eigenpair.h"
#include "sparse/invariant.h"

// Beyond this, in the units of the polynomial, the fourth power of a shift would overflow.
static const double largest_target = 1e60;

static Eigenpair new_eigenpair(Job *job, const InvariantSubspace *found, Index i) {
  Complex nu = found->ritz.values[i];
  const Transform *t = &found->transform;
  Eigenpair pair = {principal_root(nu), new_matrix(job, t->w->p.order, 2, COMPLEX), 0, 0};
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
  double scale = larger(c_abs(pair->value), larger(found->radius, 1e-7));
  if (pair->error_bound > larger(1e-5, 1e3 * tolerance) * scale)
    warn(job, "ILL_CONDITIONED",
         "the eigenvalue %g%+gi is so sensitive that its error may be as large as %.1e", lambda.re,
         lambda.im, ldexp(pair->error_bound, w->exponent));
}

static void extract_all(Job *job, const Linearization *w, const InvariantSubspace *found,
                        double tolerance, NearestEigenvalues *result) {
  Stage whole = job->stage;
  for (Index k = 0; k < found->count; k++) {
    Mark start = mark(job);
    enter_stage(job, whole, (double)k / (double)found->count,
                (double)(k + 1) / (double)found->count);
    Index i = found->nearest[k];
    Eigenpair pair = new_eigenpair(job, found, i);
    result->factorizations += refine_eigenpair(job, &w->p, w->counted, tolerance, &pair);
    check_eigenpair(job, w, found, &pair, tolerance);
    result->residual = larger(result->residual, pair.backward_error);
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

NearestEigenvalues shira(Job *job, const Linearization *w, NearestRequest request) {
  Complex given = request.target;
  NearestEigenvalues result = {.eigenvalues = NEW(job, Complex, request.count + 3), .shift = given};
  if (request.with_vectors)
    result.vectors = new_uninitialized(job, w->counted, request.count + 3, COMPLEX);
  if (request.count > 0) {
    Mark start = mark(job);
    Stage whole = job->stage;
    request.target = folded_target(job, w, request);
    enter_stage(job, whole, 0, 0.9);
    InvariantSubspace found = find_invariant_subspace(job, w, request);
    if (found.invariance > larger(1e-6, 10 * request.tolerance))
      warn(job, "NOT_INVARIANT",
           "the subspace is invariant only to %.1e at every shift that was tried, so the "
           "eigenvalues may have few correct digits",
           found.invariance);
    Complex shift = c_ldexp(found.transform.shift, w->exponent);
    result.shift =
        c_add(complex_of(copysign(shift.re, given.re), copysign(shift.im, given.im)), c_real(0));
    result.invariance = found.invariance;
    result.steps = found.steps;
    result.restarts = found.restarts;
    result.factorizations = found.factorizations;
    enter_stage(job, whole, 0.9, 1);
    extract_all(job, w, &found, request.tolerance, &result);
    job->stage = whole;
    release(job, start);
  }
  result.vectors.cols = request.with_vectors ? result.count : 0;
  return result;
}
