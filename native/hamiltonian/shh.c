// The drivers for pencils.
#include "hamiltonian/shh.h"

#include "hamiltonian/eigenvectors.h"
#include "hamiltonian/spot_check.h"
#include "hamiltonian/subspace.h"

// The least memory that each driver takes for real data, in units of the order squared.
enum { EIGENVALUE_MEMORY = 2, EIGENVECTOR_MEMORY = 5, SUBSPACE_MEMORY = 10 };

// A balancing whose factors span more powers of two than this has its eigenvalues checked.
enum { STEEP_SPREAD = 16 };

static Forms checked_forms(Job *job, ShhPencil pencil, bool is_skew, double memory) {
  double order = (double)pencil.h.rows;
  bool is_general = is_present(pencil.s) || is_present(pencil.z);
  bool is_embedded = pencil.s.im || pencil.z.im || pencil.h.im;
  require_room(job, (is_general ? 1 : 0.5) * (is_embedded ? 3 : 1) * memory * order * order);
  return forms_of(job, pencil, is_skew);
}

typedef struct {
  Forms forms;
  Scaling scaling;
  Scaled *eigenvalues;
} Spectrum;

static void find_spectrum(Job *job, void *context) {
  const Spectrum *s = context;
  Mark start = mark(job);
  Decomposition d = decompose(job, s->forms, s->scaling, false);
  list_eigenvalues(&d, s->forms, s->scaling, s->eigenvalues);
  release(job, start);
}

static bool is_steep(Scaling scaling, Index order) {
  Index least = 0, most = 0;
  for (Index i = 0; i < order; i++) {
    least = min_index(least, scaling.lines[i]);
    most = max_index(most, scaling.lines[i]);
  }
  return most - least > STEEP_SPREAD;
}

// λK − G is singular where G + μK is, for μ = −λ.
static double error_of(Job *job, const Spectrum *s) {
  Mark start = mark(job);
  Index order = s->forms.g.rows;
  Scaled *mu = NEW(job, Scaled, order);
  for (Index i = 0; i < order; i++)
    mu[i] =
        scaled_of(c_neg(s->eigenvalues[i].mantissa), s->eigenvalues[i].exponent + s->forms.shift);
  double error =
      error_at_extremes(job, (Matrix[]){s->forms.g, full_k(job, s->forms)}, 1, mu, order);
  release(job, start);
  return error;
}

// A steep balancing can lift a negligible entry above ones that matter. The eigenvalues then do not
// fit the given pencil, and those of the unbalanced one are taken if they do.
static void check_spectrum(Job *job, Spectrum *s) {
  double error = error_of(job, s);
  if (error <= 1e-10) return;
  Spectrum other = {s->forms, scaling_of(job, s->forms, false), NEW(job, Scaled, s->forms.g.rows)};
  if (attempt(job, find_spectrum, &other) == OK && error_of(job, &other) <= 1e-10)
    *s = other;
  else if (error > 1e-8)
    warn(job, "LARGE_RESIDUAL",
         "the entries are so unlike in scale that an eigenvalue has a backward error of %.1e",
         error);
}

static void find_eigenvalues(Job *job, ShhPencil pencil, bool is_skew, Complex *eigenvalues) {
  Index order = pencil.h.rows;
  if (order == 0) return;
  Mark start = mark(job);
  Forms forms = checked_forms(job, pencil, is_skew, EIGENVALUE_MEMORY);
  Spectrum s = {forms, scaling_of(job, forms, pencil.balance), NEW(job, Scaled, order)};
  find_spectrum(job, &s);
  if (is_steep(s.scaling, order)) check_spectrum(job, &s);
  round_eigenvalues(job, s.eigenvalues, order, eigenvalues);
  release(job, start);
}

void shh_eigenvalues(Job *job, ShhPencil pencil, Complex *eigenvalues) {
  find_eigenvalues(job, pencil, false, eigenvalues);
}

void skew_pencil_eigenvalues(Job *job, ShhPencil pencil, Complex *eigenvalues) {
  find_eigenvalues(job, pencil, true, eigenvalues);
}

// Undoing a steep balancing can magnify the errors in vectors, above all for a pencil that is
// nearly triangular. Those of the unbalanced pencil are then taken if they are better.
static bool deserves_retry(Scaling scaling, Forms forms, double residual) {
  return !scaling.is_uniform && residual > 100 * (double)forms.g.rows * EPSILON;
}

typedef struct {
  Forms forms;
  SubspaceChoices choices;
  ShhSubspace *best;
} SubspaceRetry;

static void retry_subspaces(Job *job, void *context) {
  SubspaceRetry *retry = context;
  Scaling scaling = scaling_of(job, retry->forms, false);
  ShhSubspace other = find_subspaces(job, retry->forms, scaling, retry->choices, NULL);
  if (other.basis.cols != retry->best->basis.cols || !(other.residual < retry->best->residual))
    fail(job, NO_CONVERGENCE, "the unbalanced pencil gives no better basis");
  other.eigenvalues = retry->best->eigenvalues;
  *retry->best = other;
}

ShhSubspace shh_subspaces(Job *job, ShhPencil pencil, SubspaceChoices choices) {
  Forms forms = checked_forms(job, pencil, false, SUBSPACE_MEMORY);
  Scaling scaling = scaling_of(job, forms, pencil.balance);
  ShhSubspace result = find_subspaces(job, forms, scaling, choices, NULL);
  if (deserves_retry(scaling, forms, result.residual))
    (void)attempt(job, retry_subspaces, &(SubspaceRetry){forms, choices, &result});
  return result;
}

ShhSubspace shh_stable_subspace(Job *job, ShhPencil pencil) {
  ShhSubspace result = shh_subspaces(job, pencil, (SubspaceChoices){false, false});
  warn_about_subspace(job, result);
  return result;
}

typedef struct {
  Forms forms;
  ImaginaryEigenvectors *best;
} EigenvectorRetry;

static void retry_eigenvectors(Job *job, void *context) {
  EigenvectorRetry *retry = context;
  Scaling scaling = scaling_of(job, retry->forms, false);
  ImaginaryEigenvectors other = find_imaginary_eigenvectors(job, retry->forms, scaling);
  if (other.vectors.cols != retry->best->vectors.cols || !(other.residual < retry->best->residual))
    fail(job, NO_CONVERGENCE, "the unbalanced pencil gives no better eigenvectors");
  *retry->best = other;
}

ImaginaryEigenvectors shh_imaginary_eigenvectors(Job *job, ShhPencil pencil) {
  Forms forms = checked_forms(job, pencil, false, EIGENVECTOR_MEMORY);
  if (is_complex(forms.g)) fail(job, INVALID_INPUT, "the pencil is complex; give a real one");
  Scaling scaling = scaling_of(job, forms, pencil.balance);
  ImaginaryEigenvectors result = find_imaginary_eigenvectors(job, forms, scaling);
  if (deserves_retry(scaling, forms, result.residual))
    (void)attempt(job, retry_eigenvectors, &(EigenvectorRetry){forms, &result});
  if (result.residual > 1e-8)
    warn(job, "LARGE_RESIDUAL", "an eigenvector has a relative residual of %.1e", result.residual);
  return result;
}
