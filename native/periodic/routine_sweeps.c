// The run of ordinary double-shift sweeps that makes up nearly all of the iteration on a small
// block of a short real product. The block is interleaved for it, and its shifts are plain doubles.
// Whatever is not routine is left to the iteration proper.
#include "kernels/kernels.h"
#include "periodic/qz.h"

enum { LEAST_ORDER = 4, MOST_IDLE_SWEEPS = 8 };

// A diagonal entry below this share of its factor's norm may owe its accuracy to a grading, which
// the other sweeps respect, or be on its way to zero.
static const double LEAST_DIAGONAL = 0x1p-20;

typedef struct {
  InterleavedSweep sweep;
  Index width; // of an entry
  const double *roundoff;
} Block;

static double *lanes_at(const Block *b, Index i, Index j) {
  return b->sweep.factors + i * b->width + j * b->sweep.ld;
}

static bool is_routine_diagonal(const double *t, Index step, Index count, double roundoff) {
  double least = INFINITY;
  for (Index i = 0; i < count; i++) least = smaller(least, fabs(t[i * step]));
  return least > LEAST_DIAGONAL / EPSILON * roundoff;
}

static bool has_routine_diagonals(const Block *b) {
  const InterleavedSweep *w = &b->sweep;
  for (Index k = 1; k < w->period; k++)
    if (!is_routine_diagonal(lanes_at(b, w->first, w->first) + k, b->width + w->ld,
                             w->last - w->first + 1, b->roundoff[k]))
      return false;
  return true;
}

// As in corner.h.
typedef struct {
  double m11, m12, m21, m22, r22;
} PlainCorner;

static PlainCorner plain_corner_at(const Block *b, Index i) {
  const double *a = lanes_at(b, i, i), *c = lanes_at(b, i, i + 1), *d = c + b->width;
  double r11 = 1, r12 = 0, r22 = 1;
  for (Index k = 1; k < b->sweep.period; k++) {
    bool is_plus = b->sweep.signs[k] > 0;
    double t11 = is_plus ? a[k] : 1 / a[k], t22 = is_plus ? d[k] : 1 / d[k];
    r12 = t11 * r12 + (is_plus ? c[k] : -c[k] * t11 * t22) * r22;
    r11 *= t11;
    r22 *= t22;
  }
  double h21 = a[b->width];
  return (PlainCorner){*a * r11, *a * r12 + *c * r22, h21 * r11, h21 * r12 + *d * r22, r22};
}

// The first column of (M − σ)(M − σ̄) for Wilkinson's shift σ. Returns false if it is out of range.
static bool find_entering_column(Block *b) {
  InterleavedSweep *w = &b->sweep;
  PlainCorner low = plain_corner_at(b, w->last - 1), m = plain_corner_at(b, w->first);
  double delta = 0.5 * (low.m11 - low.m22), coupling = low.m12 * low.m21;
  double square = delta * delta + coupling, shift = low.m22 + delta;
  if (square > 0) shift = low.m22 - coupling / (delta + copysign(sqrt(square), delta));
  double gap = m.m11 - shift, m32 = *lanes_at(b, w->first + 2, w->first + 1) * m.r22;
  double x[3] = {gap * gap + larger(-square, 0) + m.m12 * m.m21, m.m21 * (gap + (m.m22 - shift)),
                 m.m21 * m32};
  double size = fabs(x[0]) + fabs(x[1]) + fabs(x[2]);
  for (int i = 0; i < 3; i++) w->entering[i] = x[i] / size;
  return is_safe_square(size) && is_safe_square(fabs(x[2]));
}

// Finds the lowest unreduced block of at least three rows that ends at `last` or above.
static bool find_unreduced(Block *b) {
  InterleavedSweep *w = &b->sweep;
  for (; w->last >= 2; w->last = w->first - 1) {
    for (w->first = w->last; w->first > 0; w->first--) {
      double *h = lanes_at(b, w->first, w->first - 1);
      if (!is_negligible_subdiagonal(fabs(*h), fabs(h[-b->width]) + fabs(h[w->ld]), b->roundoff[0]))
        continue;
      *h = 0;
      break;
    }
    if (w->last - w->first >= 2) return true;
  }
  return false;
}

static void run_sweeps(const Kernels *kernels, Block *b) {
  InterleavedSweep *w = &b->sweep;
  for (Index idle = 0, last = w->last; find_unreduced(b); idle++, last = w->last) {
    if (w->last < last) idle = 0;
    if (idle == MOST_IDLE_SWEEPS || !has_routine_diagonals(b) || !find_entering_column(b)) return;
    if (!w->bases) w->top = w->first, w->right = w->last;
    kernels->sweep_interleaved(w);
  }
}

// Copies the entries on and above diagonal −`bandwidth` into a lane, or out of it.
static void copy_lane(Matrix a, Index bandwidth, const Block *b, double *lane, bool is_inward) {
  for (Index j = 0; j < a.cols; j++, lane += b->sweep.ld) {
    Index rows = min_index(j + bandwidth + 1, a.rows), width = b->width;
    for (Index i = 0; is_inward && i < rows; i++) lane[i * width] = AT(a, i, j);
    for (Index i = 0; !is_inward && i < rows; i++) AT(a, i, j) = lane[i * width];
  }
}

static void copy_lanes(const PeriodicProduct *p, const Block *b, bool is_inward) {
  for (Index k = 0; k < p->period; k++) {
    copy_lane(p->factors[k], k == 0, b, b->sweep.factors + k, is_inward);
    if (b->sweep.bases) copy_lane(p->bases[k], p->order, b, b->sweep.bases + k, is_inward);
  }
}

// The set with the shortest vectors that hold the factors, or NULL.
static const Kernels *fitting_kernels(const Kernels *kernels, Index period) {
  while (kernels->narrower && kernels->narrower->interleaved >= period) kernels = kernels->narrower;
  return kernels->interleaved >= period ? kernels : NULL;
}

bool routine_sweeps(Job *job, const Qz *qz, Index first, Index last) {
  PeriodicProduct *p = qz->p;
  const Kernels *kernels = fitting_kernels(job->host.kernels, p->period);
  Index order = last - first + 1;
  if (!kernels || is_complex(p->factors[0]) || p->period == 1 || order < LEAST_ORDER) return false;
  for (Index k = 1; k < p->period; k++)
    if (!is_routine_diagonal(&AT(p->factors[k], first, first), p->factors[k].ld + 1, order,
                             qz->roundoff[k]))
      return false;

  Mark start = mark(job);
  bool is_whole = qz->goal == EIGENVALUES_ONLY; // the iteration has cut the block out already
  PeriodicProduct window = is_whole ? *p : new_window(job, p, first, order);
  Index ld = kernels->interleaved * 2 * ((order + 1) / 2 | 1); // a row meets every cache set
  Block b = {{.factors = NEW(job, double, ld *order),
              .bases = is_whole ? NULL : NEW(job, double, ld *order),
              .ld = ld,
              .period = p->period,
              .signs = p->signs,
              .last = order - 1,
              .right = order - 1},
             kernels->interleaved,
             qz->roundoff};
  copy_lanes(&window, &b, true);
  run_sweeps(kernels, &b);
  copy_lanes(&window, &b, false);
  if (!is_whole) merge_window(job, p, first, &window);
  release(job, start);
  checkpoint(job);
  return true;
}
