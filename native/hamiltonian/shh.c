// The drivers for pencils.
#include "hamiltonian/shh.h"

#include "hamiltonian/eigenvectors.h"
#include "hamiltonian/subspace.h"

// The least memory that each driver takes for real data, in units of the order squared.
enum { EIGENVALUE_MEMORY = 2, EIGENVECTOR_MEMORY = 5, SUBSPACE_MEMORY = 10 };

static Forms checked_forms(Job *job, ShhPencil pencil, bool is_skew, double memory) {
  double order = (double)pencil.h.rows;
  bool is_general = is_present(pencil.s) || is_present(pencil.z);
  bool is_embedded = pencil.s.im || pencil.z.im || pencil.h.im;
  require_room(job, (is_general ? 1 : 0.5) * (is_embedded ? 3 : 1) * memory * order * order);
  return forms_of(job, pencil, is_skew);
}

static void find_eigenvalues(Job *job, ShhPencil pencil, bool is_skew, Complex *eigenvalues) {
  Index order = pencil.h.rows;
  if (order == 0) return;
  Mark start = mark(job);
  Forms forms = checked_forms(job, pencil, is_skew, EIGENVALUE_MEMORY);
  Scaling scaling = scaling_of(job, forms, pencil.balance);
  Decomposition d = decompose(job, forms, scaling, false);
  Scaled *values = NEW(job, Scaled, order);
  list_eigenvalues(&d, forms, scaling, values);
  round_eigenvalues(job, values, order, eigenvalues);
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
