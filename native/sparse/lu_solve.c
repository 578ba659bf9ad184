// Substitution with the sparse factors. A panel is fetched once for all the right-hand sides.
#include "sparse/lu.h"

#include "kernels/kernels.h"

enum { PREFETCHED_DOUBLES = 1024, PANELS_AHEAD = 2 };

// A vector in the order of the steps; `im` is NULL if the factors are real.
typedef struct {
  double *re, *im;
} Planes;

// The rows of a panel under its triangle. A complex panel reads as the real matrix [Re Im].
static Matrix rectangle_of(const Panel *p, Index planes) {
  return matrix_over(p->entries + planes * triangle_entries(p), p->height, planes * p->width, REAL);
}

static void forward_triangle(const Panel *p, double *re, double *im) {
  const double *a = p->entries;
  for (Index j = 0; j + 1 < p->width; j++) {
    double x = re[j], y = im ? im[j] : 0;
    for (Index i = j + 1; !im && i < p->width; i++) re[i] -= *a++ * x;
    for (Index i = j + 1; im && i < p->width; i++, a += 2) {
      re[i] -= a[0] * x - a[1] * y;
      im[i] -= a[0] * y + a[1] * x;
    }
  }
}

static void backward_triangle(const Panel *p, double *re, double *im) {
  const double *a = p->entries + (im ? 2 : 1) * triangle_entries(p);
  for (Index j = p->width - 2; j >= 0; j--) {
    double x = re[j], y = im ? im[j] : 0;
    for (Index i = p->width - 1; !im && i > j; i--) x -= *--a * re[i];
    for (Index i = p->width - 1; im && i > j; i--) {
      a -= 2;
      x -= a[0] * re[i] - a[1] * im[i];
      y -= a[0] * im[i] + a[1] * re[i];
    }
    re[j] = x;
    if (im) im[j] = y;
  }
}

// x(below) −= A · weights, through the dense vector `gathered`.
static void subtract_below(const Kernels *kernels, const Panel *p, const Matrix *a,
                           const double *weights, double *x, double *gathered) {
  for (Index i = 0; i < a->rows; i++) gathered[i] = x[p->below[i]];
  kernels->combine_columns(-1, a, weights, 1, gathered);
  for (Index i = 0; i < a->rows; i++) x[p->below[i]] = gathered[i];
}

// sums += Aᵀ x(below), likewise.
static void sum_below(const Kernels *kernels, const Panel *p, const Matrix *a, const double *x,
                      double *sums, double *gathered) {
  for (Index i = 0; i < a->rows; i++) gathered[i] = x[p->below[i]];
  kernels->dot_columns(1, a, gathered, sums, 1);
}

// The panel's part of x := L⁻¹x.
static void forward(const Kernels *kernels, const Panel *p, Planes x, double *gathered) {
  double *re = x.re + p->first, *im = x.im ? x.im + p->first : NULL;
  Matrix a = rectangle_of(p, im ? 2 : 1);
  forward_triangle(p, re, im);
  if (!im) {
    subtract_below(kernels, p, &a, re, x.re, gathered);
    return;
  }
  // (Im x, Re x, −Im x): the first two thirds give the imaginary part, the last two the real one.
  double weights[3 * PANEL_COLUMNS];
  for (Index j = 0, w = p->width; j < w; j++) {
    weights[j] = im[j];
    weights[w + j] = re[j];
    weights[2 * w + j] = -im[j];
  }
  subtract_below(kernels, p, &a, weights, x.im, gathered);
  subtract_below(kernels, p, &a, weights + p->width, x.re, gathered);
}

// The panel's part of x := L⁻ᵀx.
static void backward(const Kernels *kernels, const Panel *p, Planes x, double *gathered) {
  double *re = x.re + p->first, *im = x.im ? x.im + p->first : NULL;
  double with_re[2 * PANEL_COLUMNS] = {0}, with_im[2 * PANEL_COLUMNS] = {0};
  Matrix a = rectangle_of(p, im ? 2 : 1);
  sum_below(kernels, p, &a, x.re, with_re, gathered);
  if (im) sum_below(kernels, p, &a, x.im, with_im, gathered);
  for (Index j = 0, w = p->width; j < w; j++) {
    re[j] -= with_re[j] - with_im[w + j];
    if (im) im[j] -= with_im[j] + with_re[w + j];
  }
  backward_triangle(p, re, im);
}

// Asks for the start of a panel. The processor cannot foresee a walk that goes backwards from panel
// to panel and forwards within each.
static void prefetch(const Panel *p, Index planes) {
#if defined(__GNUC__) || defined(__clang__)
  Index count = min_index(planes * panel_entries(p), PREFETCHED_DOUBLES);
  for (Index k = 0; k < count; k += 8) __builtin_prefetch(p->entries + k);
  __builtin_prefetch(p->below);
#else
  (void)p;
  (void)planes;
#endif
}

// Real factors take the planes of a complex X as vectors of their own.
static void sweep(Job *job, const SparseLu *lu, const Panel *panels, bool forwards, Matrix x,
                  double *gathered) {
  void (*step)(const Kernels *, const Panel *, Planes, double *) = forwards ? forward : backward;
  bool complex = is_complex(lu->inverse_pivots);
  for (Index k = 0; k < lu->panel_count; k++) {
    const Panel *p = &panels[forwards ? k : lu->panel_count - 1 - k];
    if (k + PANELS_AHEAD < lu->panel_count)
      prefetch(forwards ? p + PANELS_AHEAD : p - PANELS_AHEAD, complex ? 2 : 1);
    for (Index j = 0; j < x.cols; j++) {
      Matrix v = column(x, j);
      step(job->host.kernels, p, (Planes){v.re, complex ? v.im : NULL}, gathered);
      if (v.im && !complex) step(job->host.kernels, p, (Planes){v.im, NULL}, gathered);
    }
    if (k % 1024 == 0) checkpoint(job);
  }
}

void sparse_lu_solve(Job *job, Op op, const SparseLu *lu, Matrix b) {
  Mark start = mark(job);
  Factor first = op == PLAIN ? lu->lower : lu->upper, second = op == PLAIN ? lu->upper : lu->lower;
  Matrix x = new_uninitialized(job, b.rows, b.cols, field_of(b));
  double *gathered = allocate_uninitialized(job, lu->order, sizeof(double));
  for (Index j = 0; j < b.cols; j++)
    for (Index k = 0; k < lu->order; k++) {
      Line i = first.sequence[k];
      set_entry(x, k, j, c_scale(first.scales[i], entry(b, i, j)));
    }
  sweep(job, lu, first.panels, true, x, gathered);
  for (Index j = 0; j < b.cols; j++)
    for (Index k = 0; k < lu->order; k++)
      set_entry(x, k, j, c_mul(entry(lu->inverse_pivots, k, 0), entry(x, k, j)));
  sweep(job, lu, second.panels, false, x, gathered);
  for (Index j = 0; j < b.cols; j++)
    for (Index k = 0; k < lu->order; k++) {
      Line i = second.sequence[k];
      set_entry(b, i, j, c_scale(second.scales[i], entry(x, k, j)));
    }
  release(job, start);
}
