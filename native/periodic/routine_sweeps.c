// The run of ordinary double-shift sweeps that makes up nearly all of the iteration on a small
// block of a short real product. The block is interleaved for it, and its shifts are plain doubles.
// Whatever is not routine is left to the iteration proper.
#include "kernels/kernels.h"
#include "periodic/circuit.h"
#include "periodic/qz.h"

// Beyond these orders the other sweeps are faster; for a lone factor that is soon, as most lanes
// idle.
enum { LEAST_ORDER = 4, MOST_ORDER = 112, MOST_LONE_ORDER = 32, MOST_IDLE_SWEEPS = 8 };

// A diagonal entry below this share of its factor's norm may owe its accuracy to a grading, which
// the other sweeps respect, or be on its way to zero.
static const double LEAST_DIAGONAL = 0x1p-20;

typedef struct {
  const Qz *qz;
  const Kernels *kernels;
  Index origin, order; // of the block in the product
  InterleavedSweep sweep;
} Block;

static double *lanes_at(const Block *b, Index i, Index j) {
  return b->sweep.factors + b->kernels->interleaved * packed_position(i, j);
}

static bool is_routine_entry(double diagonal, double roundoff) {
  return fabs(diagonal) > LEAST_DIAGONAL / EPSILON * roundoff;
}

static bool has_routine_diagonals(const Block *b) {
  bool is_routine = true;
  for (Index j = b->sweep.first; j <= b->sweep.last; j++)
    for (Index k = 1; k < b->sweep.period; k++)
      is_routine &= is_routine_entry(lanes_at(b, j, j)[k], b->qz->roundoff[k]);
  return is_routine;
}

// As in corner.h.
typedef struct {
  double m11, m12, m21, m22, r22;
} PlainCorner;

static PlainCorner plain_corner_at(const Block *b, Index i) {
  const double *a = lanes_at(b, i, i), *c = lanes_at(b, i, i + 1), *d = lanes_at(b, i + 1, i + 1);
  double r11 = 1, r12 = 0, r22 = 1;
  for (Index k = 1; k < b->sweep.period; k++) {
    bool is_plus = b->sweep.signs[k] > 0;
    double t11 = is_plus ? a[k] : 1 / a[k], t22 = is_plus ? d[k] : 1 / d[k];
    r12 = t11 * r12 + (is_plus ? c[k] : -c[k] * t11 * t22) * r22;
    r11 *= t11;
    r22 *= t22;
  }
  double h21 = *lanes_at(b, i + 1, i);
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

static bool splits_above(const Block *b, Index i) {
  double *h = lanes_at(b, i, i - 1),
         neighbours = fabs(*lanes_at(b, i - 1, i - 1)) + fabs(*lanes_at(b, i, i));
  if (is_negligible_subdiagonal(fabs(*h), neighbours, b->qz->roundoff[0])) *h = 0;
  return *h == 0;
}

// Finds the lowest unreduced block of at least three rows that ends at `last` or above.
static bool find_unreduced(Block *b) {
  InterleavedSweep *w = &b->sweep;
  for (; w->last >= 2; w->last = w->first - 1) {
    w->first = w->last;
    while (w->first > 0 && !splits_above(b, w->first)) w->first--;
    if (w->last - w->first >= 2) return true;
  }
  return false;
}

// The lower rotations of a sweep may all come before its upper ones.
static void replay_log(Job *job, const Block *b, Rotation *rotations) {
  const InterleavedSweep *w = &b->sweep;
  Index steps = w->last - w->first, first = b->origin + w->first, width = b->kernels->interleaved;
  Chain chains[2] = {{rotations, first + 1, 1, steps - 1}, {rotations + steps, first, 1, steps}};
  Outside outside = {b->origin, b->origin + b->order, b->qz->p->order};
  for (Index space = 0; space < w->period; space++) {
    const double *log = w->log + space;
    for (Index i = 0; i < steps; i++, log += 4 * width) {
      rotations[i] = (Rotation){log[0], {log[width], 0}};
      rotations[steps + i] = (Rotation){log[2 * width], {log[3 * width], 0}};
    }
    rotate_outside_window(job, b->qz->p, space, outside, chains, 2);
    rotate_columns(job, basis_of(b->qz->p, space), chains, 2);
  }
}

static void run_sweeps(Job *job, Block *b) {
  InterleavedSweep *w = &b->sweep;
  Rotation *rotations = w->log ? allocate_uninitialized(job, 2 * b->order, sizeof(Rotation)) : NULL;
  for (Index idle = 0, last = w->last; find_unreduced(b); idle++, last = w->last) {
    if (w->last < last) idle = 0;
    if (idle == MOST_IDLE_SWEEPS || !has_routine_diagonals(b) || !find_entering_column(b)) return;
    if (!w->log) w->top = w->first, w->right = w->last;
    b->kernels->sweep_interleaved(w);
    if (w->log) replay_log(job, b, rotations);
    checkpoint(job);
  }
}

static void copy_lanes(const Block *b, bool is_inward) {
  const Index width = b->kernels->interleaved;
  for (Index j = 0; j < b->order; j++)
    for (Index k = 0; k < b->sweep.period; k++) {
      double *column = &AT(b->qz->p->factors[k], b->origin, b->origin + j),
             *lane = lanes_at(b, 0, j) + k;
      Index rows = min_index(j + 1 + (k == 0), b->order);
      for (Index i = 0; is_inward && i < rows; i++) lane[i * width] = column[i];
      for (Index i = 0; !is_inward && i < rows; i++) column[i] = lane[i * width];
    }
}

// The set with the shortest vectors that hold the factors, or NULL.
static const Kernels *fitting_kernels(const Kernels *kernels, Index period) {
  while (kernels->narrower && kernels->narrower->interleaved >= period) kernels = kernels->narrower;
  return kernels->interleaved >= period ? kernels : NULL;
}

bool routine_sweeps(Job *job, const Qz *qz, Index first, Index last) {
  const PeriodicProduct *p = qz->p;
  const Kernels *kernels = fitting_kernels(job->host.kernels, p->period);
  Index order = last - first + 1;
  if (!kernels || is_complex(p->factors[0])) return false;
  if (order < LEAST_ORDER || order > (p->period == 1 ? MOST_LONE_ORDER : MOST_ORDER)) return false;
  for (Index k = 1; k < p->period; k++)
    for (Index j = first; j <= last; j++)
      if (!is_routine_entry(AT(p->factors[k], j, j), qz->roundoff[k])) return false;

  Mark start = mark(job);
  Block b = {qz,
             kernels,
             first,
             order,
             {.period = p->period, .signs = p->signs, .last = order - 1, .right = order - 1}};
  b.sweep.factors = NEW(job, double, packed_position(0, order) * kernels->interleaved);
  if (qz->goal != EIGENVALUES_ONLY)
    b.sweep.log = allocate_uninitialized(job, 4 * order * kernels->interleaved, sizeof(double));
  copy_lanes(&b, true);
  run_sweeps(job, &b);
  copy_lanes(&b, false);
  release(job, start);
  return true;
}
