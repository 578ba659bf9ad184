// The drivers for real pencils.
#include "hamiltonian/shh.h"

#include "dense/qr.h"
#include "hamiltonian/double_pencil.h"
#include "hamiltonian/spectrum.h"
#include "kernels/gemm.h"

// The least memory that each driver takes, in units of the order squared.
enum { EIGENVALUE_MEMORY = 2, SUBSPACE_MEMORY = 10 };

typedef struct {
  Urv urv;
  Scaled *roots;
} Decomposition;

static bool has_zero_on_diagonal(Matrix a) {
  for (Index i = 0; i < a.rows; i++)
    if (AT(a, i, i) == 0) return true;
  return false;
}

static Decomposition decompose(Job *job, Forms forms, Scaling scaling, bool with_vectors) {
  Stage whole = job->stage;
  Matrix g = new_uninitialized(job, forms.g.rows, forms.g.rows, REAL);
  ShhSide side = new_side(job, forms, scaling, with_vectors, g);
  if (has_zero_on_diagonal(side.a)) require_regular(job, forms, scaling);
  double a_norm = frobenius_norm(job, side.a), g_norm = frobenius_norm(job, g);
  double k_norm = hypot(sqrt(2) * a_norm, frobenius_norm(job, side.d));

  enter_stage(job, whole, 0.1, 1);
  Decomposition result = {generalized_urv(job, side, g), NULL};
  result.roots = new_roots(job, &result.urv, k_norm, g_norm);
  job->stage = whole;
  return result;
}

void shh_eigenvalues(Job *job, ShhPencil pencil, Complex *eigenvalues) {
  Index order = pencil.s.rows;
  if (order == 0) return;
  require_room(job, EIGENVALUE_MEMORY * (double)order * (double)order);
  Mark start = mark(job);
  Forms forms = forms_of(pencil);
  Scaling scaling = scaling_of(job, forms, pencil.balance);
  unscale_roots(job, decompose(job, forms, scaling, false).roots, order / 2, scaling, eigenvalues);
  release(job, start);
}

// The 2p stable columns of the double pencil hold the stable and the unstable subspace of λS − H,
// and their upper halves project onto the first: p singular values are √2 and the rest are 0.
static void extract_basis(Job *job, Matrix upper_halves, Matrix basis) {
  Index p = basis.cols;
  Qr qr = qr_factor_pivoted(job, upper_halves, p);
  if (!(frobenius_norm(job, trailing(upper_halves, p, p)) < 1e-6))
    warn(job, "NEAR_AXIS",
         "some eigenvalues are so close to the imaginary axis that the stable subspace is barely "
         "determined by the data");
  copy_matrix(qr_new_q(job, qr, p), basis);
}

// The part of KQ/‖K‖ outside the range of KQ/‖K‖ − GQ/‖G‖, which is also that of GQ/‖G‖. For a
// stable subspace that range has full dimension, however large or small the eigenvalues are.
static double deflation_residual(Job *job, Forms forms, Matrix q) {
  if (is_empty(q)) return 0;
  Mark start = mark(job);
  Matrix images[2], form[2] = {forms.k, forms.g};
  for (int i = 0; i < 2; i++) {
    // Half of the scaling comes before the product and half after, so that nothing overflows.
    int exponent = exponent_of(largest_entry(form[i]));
    Matrix shrunk = new_copy(job, q);
    scale_by_power_of_two(-exponent / 2, shrunk);
    images[i] = new_product(job, PLAIN, form[i], PLAIN, shrunk);
    scale_by_power_of_two(exponent / 2 - exponent, images[i]);
    double norm = frobenius_norm(job, form[i]);
    scale_matrix(1 / times_power_of_two(smaller(norm, DBL_MAX), -exponent), images[i]);
  }
  add_scaled(job, -1, images[0], images[1]);
  qr_apply(job, LEFT, ADJOINT, qr_factor(job, images[1]), images[0]);
  double residual = frobenius_norm(job, trailing(images[0], q.cols, 0));
  release(job, start);
  return residual;
}

static ShhSubspace stable_subspace(Job *job, Forms forms, Scaling scaling) {
  Stage whole = job->stage;
  Index order = forms.k.rows;
  ShhSubspace result = {new_uninitialized(job, order, order / 2, REAL), NEW(job, Complex, order),
                        0};
  Mark start = mark(job);
  enter_stage(job, whole, 0, 0.6);
  Decomposition d = decompose(job, forms, scaling, true);
  unscale_roots(job, d.roots, order / 2, scaling, result.eigenvalues);
  result.basis.cols = 0;
  for (Index i = 0; i < order / 2; i++) result.basis.cols += is_off_axis(d.roots[i]);

  if (result.basis.cols > 0) {
    enter_stage(job, whole, 0.6, 0.65);
    SchurPencil doubled = new_double_pencil(job, &d.urv, d.roots);
    enter_stage(job, whole, 0.65, 0.95);
    Index stable = sort_stable_first(job, &doubled);
    extract_basis(job, column_range(doubled.x1, 0, stable), result.basis);
  }
  release(job, start);
  unscale_basis(job, scaling, result.basis);
  result.residual = deflation_residual(job, forms, result.basis);
  job->stage = whole;
  return result;
}

typedef struct {
  Forms forms;
  ShhSubspace *best;
} Retry;

// Undoing a steep balancing can magnify the errors in the basis, above all for a pencil that is
// nearly triangular. The basis of the unbalanced pencil is then taken if it is better.
static void retry_unbalanced(Job *job, void *context) {
  Retry *retry = context;
  ShhSubspace other = stable_subspace(job, retry->forms, scaling_of(job, retry->forms, false));
  if (other.basis.cols != retry->best->basis.cols || !(other.residual < retry->best->residual))
    fail(job, NO_CONVERGENCE, "the unbalanced pencil gives no better basis");
  retry->best->basis = other.basis;
  retry->best->residual = other.residual;
}

ShhSubspace shh_stable_subspace(Job *job, ShhPencil pencil) {
  Index order = pencil.s.rows;
  if (order == 0) return (ShhSubspace){pencil.s, NEW(job, Complex, 0), 0};
  require_room(job, SUBSPACE_MEMORY * (double)order * (double)order);
  Forms forms = forms_of(pencil);
  Scaling scaling = scaling_of(job, forms, pencil.balance);
  ShhSubspace result = stable_subspace(job, forms, scaling);
  if (!scaling.is_uniform && result.residual > 100 * (double)order * EPSILON)
    (void)attempt(job, retry_unbalanced, &(Retry){forms, &result});

  if (result.basis.cols < order / 2)
    warn(
        job, "SMALLER_SUBSPACE",
        "%td eigenvalues are imaginary, zero or infinite, so the stable subspace has the dimension "
        "%td, not %td",
        order - 2 * result.basis.cols, result.basis.cols, order / 2);
  if (result.residual > 1e-8)
    warn(job, "LARGE_RESIDUAL", "the basis is deflating only to a relative residual of %.1e",
         result.residual);
  return result;
}
