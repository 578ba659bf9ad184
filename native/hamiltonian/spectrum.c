#include "hamiltonian/spectrum.h"

#include "dense/lu.h"

static NO_RETURN void fail_singular(Job *job) {
  fail(job, SINGULAR_PENCIL,
       "the determinant of the pencil vanishes for every λ, to working precision, so it has no "
       "eigenvalues; "
       "remove the redundant equations or unknowns");
}

// What the entries of a diagonal block are like: its determinant to the power 1/size.
static double typical_entry(Matrix whole, Index i, Index size) {
  Matrix m = trailing(whole, i, i);
  return size == 1 ? fabs(AT(m, 0, 0))
                   : sqrt(fabs(AT(m, 0, 0) * AT(m, 1, 1) - AT(m, 0, 1) * AT(m, 1, 0)));
}

// The sizes of S and H at a diagonal block. `least` is that of the smaller triangle of a factor,
// which decides what is singular; otherwise it is that of S.
typedef struct {
  double s, least, h;
} Sizes;

static Sizes sizes_at(ShhSide side, Matrix coupling, Index i, Index size) {
  Matrix triangles[2];
  Sizes sizes = {1, INFINITY, typical_entry(coupling, i, size)};
  for (Index k = side_triangles(side, triangles) - 1; k >= 0; k--) {
    sizes.s *= typical_entry(triangles[k], i, size);
    sizes.least = smaller(sizes.least, typical_entry(triangles[k], i, size));
  }
  return sizes;
}

// Whether the block is 0 or ∞ to roundoff, which then becomes its value.
static bool is_degenerate(Job *job, Sizes sizes, Norms norms, Index n, Scaled *value) {
  double roundoff = (double)(2 * n + 8) * EPSILON;
  bool infinite = sizes.least <= roundoff * norms.s, zero = sizes.h <= roundoff * norms.g;
  if (infinite && zero) fail_singular(job);
  if (infinite || zero) *value = (Scaled){c_real(infinite ? INFINITY : 0), 0};
  return infinite || zero;
}

// Roundoff may turn a double eigenvalue on an axis into a pair beside it, at these distances along
// and across the axis. That is undone if errors in S and H move an eigenvalue as far.
static bool is_split_double(double along, double across, Sizes sizes, Norms norms) {
  return along > across &&
         across <= 2 * EPSILON * (norms.g / sizes.s + along * norms.s / sizes.least);
}

static double typical_eigenvalue(ShhSide side, Norms norms) {
  return norms.g / (is_present(side.t) ? norms.s * norms.s : norms.s);
}

static void warn_if_nearly_infinite(Job *job, const Scaled *roots, Index n, double typical) {
  bool has_infinite = false, has_huge = false;
  for (Index i = 0; i < n; i++) {
    has_infinite |= scaled_is_infinite(roots[i]);
    has_huge |= !scaled_is_infinite(roots[i]) && c_abs(scaled_value(roots[i])) > 1e5 * typical;
  }
  if (has_infinite && has_huge)
    warn(job, "NEARLY_INFINITE",
         "there are infinite eigenvalues and very large finite ones, which may be infinite ones of "
         "a "
         "higher index that roundoff has moved");
}

Scaled *new_roots(Job *job, const Urv *urv, Norms norms) {
  Index n = urv->c1.rows;
  Scaled *roots = NEW(job, Scaled, n);
  for (Index i = 0, size; i < n; i += size) {
    size = i + 1 < n && AT(urv->c2, i + 1, i) != 0 ? 2 : 1;
    Sizes l = sizes_at(urv->left, urv->c1, i, size), r = sizes_at(urv->right, urv->c2, i, size);
    Sizes mean = {sqrt(l.s * r.s), sqrt(l.least * r.least), sqrt(l.h * r.h)};
    Scaled root;
    if (!is_degenerate(job, mean, norms, n, &root)) {
      root = scaled_sqrt(scaled_neg(urv->squares[i]));
      root.mantissa.im = fabs(root.mantissa.im);
      Complex lambda = scaled_value(root);
      if (size == 2 && is_split_double(lambda.im, lambda.re, mean, norms)) root.mantissa.re = 0;
    }
    roots[i] = roots[i + size - 1] = root;
    if (size == 2 && is_off_axis(root)) roots[i + 1].mantissa = c_conj(root.mantissa);
  }
  warn_if_nearly_infinite(job, roots, n, typical_eigenvalue(urv->left, norms));
  return roots;
}

void settle_skew_eigenvalues(Job *job, SkewSchur *form, Norms norms) {
  Index n = form->b.rows;
  for (Index i = 0, size; i < n; i += size) {
    size = i + 1 < n && AT(form->b, i + 1, i) != 0 ? 2 : 1;
    Sizes sizes = sizes_at(form->side, form->b, i, size);
    Scaled *value = form->eigenvalues + i;
    Complex mu = scaled_value(*value);
    if (!is_degenerate(job, sizes, norms, n, value) &&
        is_split_double(fabs(mu.re), mu.im, sizes, norms))
      value->mantissa.im = 0;
    if (size == 2 && value->mantissa.im == 0) value[1] = *value;
  }
  warn_if_nearly_infinite(job, form->eigenvalues, n, typical_eigenvalue(form->side, norms));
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

Scaled unscaled_eigenvalue(Scaled lambda, Forms forms, Scaling scaling) {
  return scaled_of(lambda.mantissa, lambda.exponent + scaling.g - scaling.k - forms.shift);
}

void round_eigenvalues(Job *job, const Scaled *values, Index count, Complex *rounded) {
  for (Index i = 0; i < count; i++) {
    rounded[i] = scaled_value(values[i]);
    if ((isinf(rounded[i].re) != 0) != scaled_is_infinite(values[i]) ||
        c_is_zero(rounded[i]) != scaled_is_zero(values[i]))
      warn(job, "OUT_OF_RANGE",
           "some eigenvalues lie beyond the range of a double and are given as 0 or Infinity; "
           "scale one of the matrices");
  }
}
