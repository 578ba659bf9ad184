// Substitution with the sparse factors. Most panels are far too small to repay the call of a dense
// kernel; these loops read each factor once from end to end instead. They are compiled for one and
// for two `parts` of a number.
#include "sparse/lu.h"

// y −= Σ aⱼxⱼ over j < count.
static ALWAYS_INLINE void subtract_dot(Index parts, Index count, const double *a, const double *x,
                                       double *y) {
  double by_re[2] = {0, 0}, by_im[2] = {0, 0};
  for (Index j = 0; j < parts * count; j += parts)
    for (Index k = 0; k < parts; k++) {
      by_re[k] += a[j + k] * x[j + k];
      if (parts == 2) by_im[k] += a[j + k] * x[j + 1 - k];
    }
  y[0] -= by_re[0] - by_re[1];
  if (parts == 2) y[1] -= by_im[0] + by_im[1];
}

// xⱼ −= aⱼy for j < count.
static ALWAYS_INLINE void subtract_multiple(Index parts, Index count, const double *__restrict a,
                                            const double *y, double *__restrict x) {
  const double re = y[0], im[2] = {-y[parts - 1], y[parts - 1]};
  for (Index j = 0; j < parts * count; j += parts)
    for (Index k = 0; k < parts; k++)
      x[j + k] -= parts == 1 ? a[j] * re : a[j + k] * re + a[j + 1 - k] * im[k];
}

// The panel's part of x := L⁻¹x.
static ALWAYS_INLINE void forward(Index parts, const Panel *p, double *x) {
  const double *a = p->entries;
  double *own = x + parts * p->first;
  Index width = p->width;
  for (Index i = 1; i < width; a += parts * i++) subtract_dot(parts, i, a, own, own + parts * i);
  for (Index i = 0; i < p->height; i++, a += parts * width)
    subtract_dot(parts, width, a, own, x + parts * p->below[i]);
}

// The panel's part of x := L⁻ᵀx.
static ALWAYS_INLINE void backward(Index parts, const Panel *p, double *x) {
  const double *a = p->entries + parts * panel_entries(p);
  double *own = x + parts * p->first;
  Index width = p->width;
  for (Index i = p->height - 1; i >= 0; i--)
    subtract_multiple(parts, width, a -= parts * width, x + parts * p->below[i], own);
  for (Index i = width - 1; i > 0; i--)
    subtract_multiple(parts, i, a -= parts * i, own + parts * i, own);
}

static ALWAYS_INLINE void substitute(Job *job, Index parts, const SparseLu *lu, Factor first,
                                     Factor second, Matrix b, double *x) {
  for (Index k = 0; k < lu->order; k++) {
    x[parts * k] = first.scales[k] * b.re[first.sequence[k]];
    if (parts == 2) x[2 * k + 1] = first.scales[k] * b.im[first.sequence[k]];
  }
  for (Index k = 0; k < lu->panel_count; k++) {
    forward(parts, &first.panels[k], x);
    if (k % 1024 == 0) checkpoint(job);
  }
  for (Index k = 0; k < lu->order; k++) {
    Complex given = complex_of(x[parts * k], parts == 2 ? x[2 * k + 1] : 0);
    Complex divided = c_mul(entry(lu->inverse_pivots, k, 0), given);
    x[parts * k] = divided.re;
    if (parts == 2) x[2 * k + 1] = divided.im;
  }
  for (Index k = lu->panel_count - 1; k >= 0; k--) {
    backward(parts, &second.panels[k], x);
    if (k % 1024 == 0) checkpoint(job);
  }
  for (Index k = 0; k < lu->order; k++) {
    b.re[second.sequence[k]] = second.scales[k] * x[parts * k];
    if (parts == 2) b.im[second.sequence[k]] = second.scales[k] * x[2 * k + 1];
  }
}

void sparse_lu_solve(Job *job, Op op, const SparseLu *lu, Matrix b) {
  Mark start = mark(job);
  Factor first = op == PLAIN ? lu->lower : lu->upper, second = op == PLAIN ? lu->upper : lu->lower;
  double *x = allocate_uninitialized(job, 2 * lu->order, sizeof(double));
  for (Index j = 0; j < b.cols; j++) {
    Matrix v = column(b, j);
    if (is_complex(lu->inverse_pivots)) {
      substitute(job, 2, lu, first, second, v, x);
      continue;
    }
    for (int plane = 0; plane < (v.im ? 2 : 1); plane++)
      substitute(job, 1, lu, first, second, plane == 0 ? v : imaginary_part(v), x);
  }
  release(job, start);
}
