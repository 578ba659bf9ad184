#include "hamiltonian/subspace.h"

#include "dense/qr.h"
#include "dense/svd.h"
#include "kernels/gemm.h"

static void warn_near_axis(Job *job) {
  warn(job, "NEAR_BOUNDARY",
       "some eigenvalues are so close to the imaginary axis that the stable subspace is barely "
       "determined by the data; they may be multiple imaginary ones that roundoff has split");
}

// Roundoff moves a defective pair on the axis by about √ε of its size.
static Index count_stable(Job *job, const Scaled *eigenvalues, Index order) {
  Index count = 0;
  for (Index i = 0; i < order; i++) {
    Complex z = eigenvalues[i].mantissa;
    count += z.re < 0;
    if (z.re < 0 && -z.re < 8 * sqrt(EPSILON) * fabs(z.im)) warn_near_axis(job);
  }
  return count;
}

// The 2p stable columns of the double pencil hold the stable and the unstable subspace of λS − H,
// and each half of them projects onto one: p singular values are √2 and the rest are 0.
static void extract_basis(Job *job, Matrix halves, bool by_svd, Matrix basis) {
  if (!is_present(basis) || basis.cols == 0) return;
  Mark start = mark(job);
  Index p = basis.cols;
  Matrix spanning = column_range(halves, 0, 2 * p);
  double surplus;
  if (by_svd) {
    Svd parts = svd(job, spanning, THIN_VECTORS);
    surplus = parts.values[p];
    copy_matrix(column_range(parts.u, 0, p), basis);
  } else {
    Qr qr = qr_factor_pivoted(job, spanning, p);
    surplus = frobenius_norm(job, trailing(spanning, p, p));
    copy_matrix(qr_new_q(job, qr, p), basis);
  }
  if (!(surplus < 1e-6)) warn_near_axis(job);
  release(job, start);
}

// The part of KQ/‖K‖ outside the range of GQ/‖G‖ + sign · KQ/‖K‖, which is also that of GQ/‖G‖. If
// the real parts of the eigenvalues have that sign, the range has full dimension, however large or
// small the eigenvalues are.
static double deflation_residual(Job *job, Forms forms, Matrix q, double sign) {
  if (is_empty(q)) return 0;
  Mark start = mark(job);
  Matrix images[2], form[2] = {full_k(job, forms), forms.g};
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
  add_scaled(job, sign, images[0], images[1]);
  qr_apply(job, LEFT, ADJOINT, qr_factor(job, images[1]), images[0]);
  double residual = frobenius_norm(job, trailing(images[0], q.cols, 0));
  release(job, start);
  return residual;
}

static Matrix new_basis_if(Job *job, bool wanted, Matrix g) {
  return wanted ? new_uninitialized(job, g.rows, g.rows / 2, field_of(g)) : no_matrix();
}

ShhSubspace find_subspaces(Job *job, Forms forms, Scaling scaling, SubspaceChoices choices,
                           SubspaceSource *source) {
  Stage whole = job->stage;
  Index order = forms.g.rows;
  ShhSubspace result = {new_basis_if(job, true, forms.g), NEW(job, Complex, order), 0,
                        new_basis_if(job, is_present(forms.z), forms.g),
                        new_basis_if(job, choices.with_unstable, forms.g)};
  Mark start = mark(job);
  enter_stage(job, whole, 0, 0.6);
  Decomposition d = decompose(job, forms, scaling, true);
  SubspaceSource own = {.eigenvalues = NEW(job, Scaled, order)};
  list_eigenvalues(&d, forms, scaling, own.eigenvalues);
  if (!source) round_eigenvalues(job, own.eigenvalues, order, result.eigenvalues);
  Index p = count_stable(job, own.eigenvalues, order);
  result.basis.cols = p;
  if (is_present(result.companion)) result.companion.cols = p;
  if (is_present(result.unstable)) result.unstable.cols = p;

  if (p > 0 || source) {
    enter_stage(job, whole, 0.6, 0.65);
    own.form = new_tagged_pencil(job, &d, choices.with_unstable);
    enter_stage(job, whole, 0.65, 0.95);
    sort_stable_first(job, &own.form);
    extract_basis(job, own.form.x[0].first, choices.by_svd, result.basis);
    extract_basis(job, own.form.x[1].first, choices.by_svd, result.unstable);
    extract_basis(job, own.form.u.first, choices.by_svd, result.companion);
  }
  if (source)
    *source = own;
  else
    release(job, start);

  conjugate_matrix(result.unstable);
  unscale_basis(job, scaling, result.basis);
  unscale_basis(job, scaling, result.unstable);
  if (is_present(forms.z))
    unscale_basis(job, companion_scaling(job, scaling, order), result.companion);
  result.residual = larger(deflation_residual(job, forms, result.unstable, 1),
                           deflation_residual(job, forms, result.basis, -1));
  job->stage = whole;
  return result;
}

void warn_about_subspace(Job *job, ShhSubspace subspace) {
  Index order = subspace.basis.rows, p = subspace.basis.cols;
  if (2 * p + 1 < order)
    warn(job, "SMALLER_SUBSPACE",
         "%td eigenvalues are imaginary, zero or infinite, so the stable subspace has the "
         "dimension %td, not %td",
         order - 2 * p, p, order / 2);
  if (subspace.residual > 1e-8)
    warn(job, "LARGE_RESIDUAL", "the basis is deflating only to a relative residual of %.1e",
         subspace.residual);
}
