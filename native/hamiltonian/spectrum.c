#include "hamiltonian/spectrum.h"

#include "dense/lu.h"

static NO_RETURN void fail_singular(Job *job) {
  fail(job, SINGULAR_PENCIL,
       "det(λS − H) vanishes for every λ, to working precision, so the pencil has no eigenvalues; "
       "remove the redundant equations or unknowns");
}

// √|xy| for the determinants x and y of two diagonal blocks, to the power 1/size: what their
// entries are like.
static double typical_entry(Matrix first, Matrix second, Index i, Index size) {
  double product = 1;
  for (int k = 0; k < 2; k++) {
    Matrix m = trailing(k == 0 ? first : second, i, i);
    product *= size == 1 ? AT(m, 0, 0) : AT(m, 0, 0) * AT(m, 1, 1) - AT(m, 0, 1) * AT(m, 1, 0);
  }
  return size == 1 ? sqrt(fabs(product)) : sqrt(sqrt(fabs(product)));
}

// A double imaginary eigenvalue is a double π, which roundoff may turn into a conjugate pair. That
// is undone if it moves λ no further than errors of this size in S and H do.
static bool is_split_double(Scaled root, double s_entry, double s_error, double h_error) {
  Complex lambda = scaled_value(root);
  return fabs(lambda.im) > lambda.re && lambda.re * s_entry <= h_error + fabs(lambda.im) * s_error;
}

static void warn_if_nearly_infinite(Job *job, const Scaled *roots, Index n, double typical) {
  bool has_infinite = false, has_huge = false;
  for (Index i = 0; i < n; i++) {
    has_infinite |= scaled_is_infinite(roots[i]);
    has_huge |= !scaled_is_infinite(roots[i]) && c_abs(scaled_value(roots[i])) > 1e5 * typical;
  }
  if (has_infinite && has_huge)
    warn(job, "NEARLY_INFINITE",
         "S is singular and some finite eigenvalues are very large; they may be infinite ones of a "
         "higher index that roundoff has moved");
}

Scaled *new_roots(Job *job, const Urv *urv, double k_norm, double g_norm) {
  Index n = urv->c1.rows;
  Scaled *roots = NEW(job, Scaled, n);
  double roundoff = (double)(2 * n + 8) * EPSILON;
  for (Index i = 0, size; i < n; i += size) {
    size = i + 1 < n && AT(urv->c2, i + 1, i) != 0 ? 2 : 1;
    double s_entry = typical_entry(urv->left.a, urv->right.a, i, size);
    double h_entry = typical_entry(urv->c1, urv->c2, i, size);
    bool infinite = s_entry <= roundoff * k_norm, zero = h_entry <= roundoff * g_norm;
    if (infinite && zero) fail_singular(job);

    Scaled root = {c_real(infinite ? INFINITY : 0), 0};
    if (!infinite && !zero) {
      root = scaled_sqrt(scaled_neg(urv->squares[i]));
      root.mantissa.im = fabs(root.mantissa.im);
      if (size == 2 && is_split_double(root, s_entry, 2 * EPSILON * k_norm, 2 * EPSILON * g_norm))
        root.mantissa.re = 0;
    }
    roots[i] = roots[i + size - 1] = root;
    if (size == 2 && is_off_axis(root)) roots[i + 1].mantissa = c_conj(root.mantissa);
  }
  warn_if_nearly_infinite(job, roots, n, g_norm / k_norm);
  return roots;
}

void require_regular(Job *job, Forms forms, Scaling scaling) {
  // Long chains at 0 or at ∞ make a regular pencil ill-conditioned at large or at small points.
  static const double points[] = {0.7548776662466927, 0.0431, 17.93, 0.000617, 1409.3};
  Mark start = mark(job);
  Index order = forms.k.rows;
  Matrix k = new_uninitialized(job, order, order, field_of(forms.k));
  Matrix pencil = new_uninitialized(job, order, order, common_field(forms.k, forms.g));
  copy_scaled_form(job, forms.k, scaling.lines, scaling.k, k);
  bool regular = false;
  for (size_t i = 0; !regular && i < sizeof points / sizeof *points; i++) {
    copy_scaled_form(job, forms.g, scaling.lines, scaling.g, pencil);
    add_scaled(job, -points[i], k, pencil);
    double norm = one_norm(pencil);
    regular = lu_reciprocal_condition(job, lu_factor(job, pencil), norm) > 8 * EPSILON;
  }
  if (!regular) fail_singular(job);
  release(job, start);
}

void unscale_roots(Job *job, const Scaled *roots, Index n, Scaling scaling, Complex *eigenvalues) {
  for (Index i = 0; i < n; i++) {
    Complex lambda =
        scaled_value((Scaled){roots[i].mantissa, roots[i].exponent + scaling.g - scaling.k});
    eigenvalues[i] = isinf(lambda.re) ? lambda : c_neg(lambda);
    eigenvalues[n + i] = lambda;
    if ((isinf(lambda.re) != 0) != scaled_is_infinite(roots[i]) ||
        c_is_zero(lambda) != scaled_is_zero(roots[i]))
      warn(
          job, "OUT_OF_RANGE",
          "some eigenvalues lie beyond the range of a double and are given as 0 or Infinity; scale "
          "S or H");
  }
}
