#include "systems/peak.h"

#include <stdlib.h>

enum { MOST_EXPANSIONS = 50, MOST_CONTRACTIONS = 80 };

static Sample sample_at(Job *job, Curve curve, double frequency) {
  return (Sample){frequency, 0, curve.height(job, curve.context, frequency)};
}

static bool is_above(Curve curve, Sample a, Sample b) {
  return a.height > b.height + curve.resolution * fabs(b.height);
}

// left ≤ best ≤ right in frequency, and neither end is above the best.
typedef struct {
  Sample left, best, right;
} Bracket;

static Bracket bracket_peak(Job *job, Curve curve, Sample start) {
  double step = larger(start.width, 4 * EPSILON * start.frequency);
  Bracket b = {sample_at(job, curve, start.frequency - step), start,
               sample_at(job, curve, start.frequency + step)};
  for (int count = 0; count < MOST_EXPANSIONS; count++) {
    step *= 2;
    if (is_above(curve, b.right, b.best) && b.right.height >= b.left.height)
      b = (Bracket){b.best, b.right, sample_at(job, curve, b.right.frequency + step)};
    else if (is_above(curve, b.left, b.best))
      b = (Bracket){sample_at(job, curve, b.left.frequency - step), b.left, b.best};
    else
      break;
  }
  return b;
}

// The parabola through three samples, as height(x) − curvature·(frequency − x − offset)² + const.
typedef struct {
  double offset, curvature;
} Parabola;

static Parabola fit_parabola(Sample x, Sample w, Sample v) {
  double to_w = w.frequency - x.frequency, to_v = v.frequency - x.frequency;
  double slope_w = (w.height - x.height) / to_w, slope_v = (v.height - x.height) / to_v;
  double curvature = (slope_w - slope_v) / (to_v - to_w);
  return (Parabola){(to_w + slope_w / curvature) / 2, curvature};
}

// Parabolas through the three highest samples, with golden sections when they stop gaining (Brent,
// 1973). It ends when the bracket is too narrow for the height to change within it.
static Sample contract(Job *job, Curve curve, Bracket b) {
  Sample second = b.left.height > b.right.height ? b.left : b.right;
  Sample third = b.left.height > b.right.height ? b.right : b.left;
  double step = INFINITY, step_before = INFINITY;
  for (int count = 0; count < MOST_CONTRACTIONS && isfinite(b.best.height); count++) {
    double x = b.best.frequency, below = b.left.frequency - x, above = b.right.frequency - x;
    double far = above > -below ? above : below, least = EPSILON * fabs(x);
    Parabola fit = fit_parabola(b.best, second, third);
    if (fit.curvature > 0)
      least = larger(least, sqrt(curve.resolution * fabs(b.best.height) / fit.curvature));
    if (fabs(far) <= 3 * least ||
        !(is_above(curve, b.best, b.left) || is_above(curve, b.best, b.right)))
      break;

    bool trusted = fit.curvature > 0 && fit.offset > below && fit.offset < above &&
                   fabs(fit.offset) < fabs(step_before) / 2;
    step_before = trusted ? step : far;
    step = trusted ? fit.offset : 0.382 * far;
    if (fabs(step) < least) step = copysign(least, far);

    Sample next = sample_at(job, curve, x + step);
    bool to_right = step > 0;
    if (next.height > b.best.height) {
      Sample beaten = b.best;
      b.best = next;
      next = beaten;
      to_right = !to_right;
    }
    *(to_right ? &b.right : &b.left) = next;
    if (next.height > third.height) third = next.height > second.height ? second : next;
    if (next.height > second.height) second = next;
  }
  return b.best;
}

Sample climb(Job *job, Curve curve, Sample start) {
  if (!isfinite(start.frequency) || !isfinite(start.height)) return start;
  Sample peak = contract(job, curve, bracket_peak(job, curve, start));
  if (!is_above(curve, peak, start)) return start;
  if (curve.domain == DISCRETE) peak.frequency = remainder(peak.frequency, 2 * PI);
  return (Sample){fabs(peak.frequency), start.width, peak.height};
}

void measure_samples(Job *job, Curve curve, Samples samples) {
  for (Index i = 0; i < samples.count; i++)
    samples.items[i].height = curve.height(job, curve.context, samples.items[i].frequency);
}

static int compare(double a, double b) { return (a > b) - (a < b); }

// Ties are broken throughout, so that the order does not depend on the C library.
static int by_frequency(const void *first, const void *second) {
  const Sample *a = first, *b = second;
  return a->frequency != b->frequency ? compare(a->frequency, b->frequency)
                                      : compare(a->width, b->width);
}

static int by_falling_height(const void *first, const void *second) {
  const Sample *a = first, *b = second;
  return a->height != b->height ? compare(b->height, a->height) : by_frequency(a, b);
}

void sort_by_frequency(Samples samples) {
  qsort(samples.items, (size_t)samples.count, sizeof(Sample), by_frequency);
}

void sort_by_falling_height(Samples samples) {
  qsort(samples.items, (size_t)samples.count, sizeof(Sample), by_falling_height);
}

Index affordable_samples(const Model *model) {
  Matrix d = model->proper.d;
  return max_index(16, model->pole_count / (2 + min_index(d.rows, d.cols)));
}

Samples new_pole_samples(Job *job, const Model *model) {
  enum { MOST_GRID_POINTS = 40 };
  TimeDomain domain = model->given.domain;
  Samples samples = {NEW(job, Sample, model->pole_count + MOST_GRID_POINTS + 2), 0};
  for (Index i = 0; i < model->pole_count; i++) {
    double frequency = nearest_frequency(domain, model->poles[i]);
    double width = fabs(stability_margin(domain, model->poles[i]));
    // Until the curve is measured, the height ranks the poles.
    if (model->poles[i].im > 0 && width < 2 * frequency)
      samples.items[samples.count++] = (Sample){frequency, width / 2, -width / frequency};
  }
  sort_by_falling_height(samples);
  samples.count = min_index(samples.count, affordable_samples(model));

  Rates rates = pole_rates(model);
  // The factors are no round numbers, at which a zero might lie.
  double from = 0.47 * rates.slowest, to = domain == CONTINUOUS ? 2.3 * rates.fastest : 2.3;
  Index steps = min_index((Index)(log2(to) - log2(from)) + 1, MOST_GRID_POINTS - 1);
  for (Index i = 0; i <= steps; i++) {
    double frequency = exp2(log2(from) + (log2(to) - log2(from)) * (double)i / (double)steps);
    samples.items[samples.count++] = (Sample){frequency, frequency / 4, 0};
  }
  samples.items[samples.count++] = (Sample){0, from / 4, 0};
  samples.items[samples.count++] = (Sample){top_frequency(domain), 0.1, 0};
  return samples;
}
