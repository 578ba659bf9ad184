#include "hamiltonian/decomposition.h"

#include "hamiltonian/double_pencil.h"
#include "hamiltonian/embedding.h"
#include "kernels/entrywise.h"

static ShhSide first_side(Job *job, Forms forms, Scaling scaling, bool with_x, Matrix g) {
  if (is_present(forms.z)) return new_factored_side(job, forms, scaling, with_x, g);
  if (is_present(forms.k)) return new_side(job, forms, scaling, with_x, g);
  copy_scaled_form(job, forms.g, scaling.lines, scaling.g, g);
  return (ShhSide){.x = with_x ? new_identity(job, g.rows, REAL) : no_matrix()};
}

static bool has_zero_on_diagonal(Matrix a) {
  for (Index i = 0; i < a.rows; i++)
    if (AT(a, i, i) == 0) return true;
  return false;
}

static double side_norm(Job *job, ShhSide side) {
  double a = frobenius_norm(job, side.a),
         t = frobenius_norm(job, is_present(side.t) ? side.t : side.a);
  return hypot(hypot(a, t), frobenius_norm(job, side.d));
}

Decomposition decompose(Job *job, Forms forms, Scaling scaling, bool with_vectors) {
  if (is_complex(forms.g))
    return decompose(job, new_embedded_forms(job, forms),
                     new_embedded_scaling(job, scaling, forms.g.rows), with_vectors);
  Stage whole = job->stage;
  Decomposition d = {0};
  Matrix g = new_uninitialized(job, forms.g.rows, forms.g.rows, REAL);
  ShhSide side = first_side(job, forms, scaling, with_vectors, g);
  if (has_zero_on_diagonal(side.a) || has_zero_on_diagonal(side.t))
    require_regular(job, forms, scaling);
  Norms norms = {side_norm(job, side), frobenius_norm(job, g)};

  enter_stage(job, whole, 0.1, 1);
  if (forms.is_skew) {
    d.skew = skew_pencil_schur(job, side, g);
    settle_skew_eigenvalues(job, &d.skew, norms);
  } else {
    d.urv = generalized_urv(job, side, g);
    d.roots = new_roots(job, &d.urv, norms);
  }
  job->stage = whole;
  return d;
}

void list_eigenvalues(const Decomposition *d, Forms forms, Scaling scaling, Scaled *eigenvalues) {
  Index order = forms.g.rows, n = order / 2;
  for (Index i = 0; i < (is_complex(forms.g) ? order : n); i++) {
    Scaled value =
        unscaled_eigenvalue((d->roots ? d->roots : d->skew.eigenvalues)[i], forms, scaling);
    eigenvalues[i] = value;
    if (!is_complex(forms.g)) eigenvalues[n + i] = value;
    if (forms.is_skew || scaled_is_infinite(value)) continue;
    Complex z = value.mantissa;
    eigenvalues[i].mantissa = is_complex(forms.g) ? complex_of(z.im + 0, 0 - z.re) : c_neg(z);
  }
}

SchurPencil new_tagged_pencil(Job *job, const Decomposition *d, bool with_unstable) {
  return d->roots ? new_double_pencil(job, &d->urv, d->roots, with_unstable)
                  : new_complex_pencil(job, &d->skew, with_unstable);
}
