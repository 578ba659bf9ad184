// Each peak is maximized locally, and a level set just above it shows whether it is the highest
// (Boyd and Balakrishnan, 1990; Bruinsma and Steinbuch, 1990; Benner and Mitchell, 2018).
#include "systems/norms.h"

#include "equations/lyapunov.h"
#include "kernels/gemm.h"
#include "systems/level_set.h"
#include "systems/response.h"

enum { MOST_LEVEL_SETS = 40, FIRST_CLIMBS = 3, MOST_CLIMBS = 12 };

static double quick_height(Job *job, const void *context, double frequency) {
  StateSpace s = ((const Model *)context)->hessenberg;
  Mark start = mark(job);
  Matrix g = new_uninitialized(job, s.d.rows, s.d.cols, COMPLEX);
  bool finite = evaluate_response(job, s, boundary_point(s.domain, frequency), g);
  double gain = finite ? measure_response(job, GAIN, g) : INFINITY;
  release(job, start);
  return gain;
}

static double refined_height(Job *job, const void *context, double frequency) {
  const Model *model = context;
  if (isinf(frequency) || model->hessenberg.a.rows == 0)
    return quick_height(job, context, frequency);
  return refined_gain(job, model->given, frequency);
}

typedef struct {
  const Model *model;
  Curve curve;
  double tolerance;
  Sample best;
  double bound; // no crossing was found at this level
  int level_sets;
} PeakSearch;

// Of equal peaks the first stays, so that one at an end is reported exactly there.
static void offer(PeakSearch *search, Sample sample) {
  if (sample.height > search->best.height * (1 + 16 * EPSILON)) search->best = sample;
}

static void climb_highest(Job *job, PeakSearch *search, Samples samples, Index count) {
  sort_by_falling_height(samples);
  for (Index i = 0; i < min_index(count, samples.count); i++)
    offer(search, climb(job, search->curve, samples.items[i]));
}

// Climbs from the samples that stand above their neighbours.
static void search_near_poles(Job *job, PeakSearch *search) {
  Samples all = new_pole_samples(job, search->model), tops = {NEW(job, Sample, all.count), 0};
  measure_samples(job, search->curve, all);
  sort_by_frequency(all);
  search->best = all.items[0];
  offer(search, all.items[all.count - 1]);
  for (Index i = 0; i < all.count; i++) {
    double left = all.items[max_index(i - 1, 0)].height;
    double right = all.items[min_index(i + 1, all.count - 1)].height;
    if (all.items[i].height >= larger(left, right)) tops.items[tops.count++] = all.items[i];
  }
  // A low one is left to the level set, which finds it if it matters.
  sort_by_falling_height(tops);
  while (tops.count > 1 && tops.items[tops.count - 1].height < 0.7 * tops.items[0].height)
    tops.count--;
  climb_highest(job, search, tops, FIRST_CLIMBS);
}

// The best peak itself, just below the level, puts an eigenvalue there, which needs no climb.
static void search_near_axis(Job *job, PeakSearch *search, Samples near) {
  Samples others = {near.items, 0};
  for (Index i = 0; i < near.count; i++)
    if (fabs(near.items[i].frequency - search->best.frequency) > near.items[i].width)
      others.items[others.count++] = near.items[i];
  measure_samples(job, search->curve, others);
  climb_highest(job, search, others, 1);
}

static LevelSet new_gain_set(Job *job, PeakSearch *search, double level) {
  Stage whole = job->stage;
  double left = pow(0.3, search->level_sets++);
  enter_stage(job, whole, 1 - 0.8 * left, 1 - 0.24 * left);
  LevelSet set = new_level_set(job, search->model, GAIN, level, level * search->tolerance);
  job->stage = whole;
  measure_samples(job, search->curve, set.between);
  return set;
}

// Raises the best peak until the level above it leads to no higher one.
static void search_level_sets(Job *job, PeakSearch *search) {
  for (int round = 0; search->best.height > 0 && isfinite(search->best.height); round++) {
    if (round == MOST_LEVEL_SETS)
      fail(job, NO_CONVERGENCE,
           "the peak gain still rises after %d level sets, at %g; try a larger tolerance", round,
           search->best.height);
    Mark start = mark(job);
    double level = search->best.height * (1 + search->tolerance);
    LevelSet set = new_gain_set(job, search, level);
    climb_highest(job, search, set.between, MOST_CLIMBS);
    if (search->best.height <= level) {
      // Crossings with nothing above them between are inexact, or a partner was lost.
      measure_samples(job, search->curve, set.crossings);
      climb_highest(job, search, set.crossings, MOST_CLIMBS);
      search_near_axis(job, search, set.near);
    }
    release(job, start);
    search->bound = set.level;
    if (search->best.height <= level) return;
  }
}

static double relative_error(Sample quick, Sample refined) {
  return refined.height == quick.height ? 0 : fabs(quick.height / refined.height - 1);
}

static Sample remeasure(Job *job, const Model *model, Sample peak) {
  peak.height = refined_height(job, model, peak.frequency);
  return peak;
}

// The peak of the refined curve next to one of the quick curve. Noise in the quick one misplaces it
// by the root of the noise, but poles moved by `doubt` times their damping cost only doubt².
static Sample refine_peak(Job *job, const PeakSearch *search, Sample quick, double doubt) {
  const Model *model = search->model;
  Sample peak = remeasure(job, model, quick);
  double loss = smaller(larger(relative_error(quick, peak), doubt * doubt), 0.01);
  if (loss < search->tolerance / 16) return peak;
  peak.width = sqrt(loss) * distance_to_poles(model, peak.frequency);
  return climb(job, (Curve){search->curve.domain, refined_height, model, search->curve.resolution},
               peak);
}

// The relative error of the quick curve, if the reduction moved the poles by roundoff.
static double expected_error(const Model *model) {
  TimeDomain domain = model->given.domain;
  double nearest = INFINITY;
  for (Index i = 0; i < model->pole_count; i++)
    nearest = smaller(fabs(stability_margin(domain, model->poles[i])), nearest);
  return nearest > 0 ? EPSILON * model->scale / nearest : 1;
}

// Takes the best peak to full accuracy, and with it those that the errors leave as its rivals.
// Returns the error that the quick curve had there.
static double refine_peaks(Job *job, PeakSearch *search) {
  Sample quick = search->best, refined = remeasure(job, search->model, quick);
  double error = relative_error(quick, refined);
  double doubt = smaller(larger(error, expected_error(search->model)), 0.1);
  search->best = refined;
  if (!isfinite(refined.height) || !isfinite(quick.height) || quick.height == 0) return error;
  if (error < search->tolerance / 4 && doubt < 10 * search->tolerance) return error;

  offer(search, refine_peak(job, search, quick, doubt));
  double level = quick.height * (1 - 4 * doubt);
  Samples rivals = new_gain_set(job, search, level).between;
  sort_by_falling_height(rivals);
  for (Index i = 0; i < rivals.count && rivals.items[i].height > level; i++) {
    Sample rival = climb(job, search->curve, rivals.items[i]);
    double reach = distance_to_poles(search->model, quick.frequency);
    if (!(fabs(rival.frequency - quick.frequency) < 1e-3 * reach && isfinite(reach)))
      offer(search, refine_peak(job, search, rival, doubt));
  }
  return error;
}

// The curve is even about both ends, so a peak that noise has moved this little is at the end.
static Sample snap_to_end(const Model *model, Sample peak) {
  double reach = 1e-8 * distance_to_poles(model, peak.frequency);
  if (!isfinite(reach)) return peak;
  if (peak.frequency < reach) peak.frequency = 0;
  if (model->given.domain == DISCRETE && PI - peak.frequency < reach) peak.frequency = PI;
  return peak;
}

static PeakGain boundary_pole(Job *job, TimeDomain domain, double frequency) {
  Complex pole = boundary_point(domain, frequency);
  warn(job, "BOUNDARY_POLE",
       "the pole %.6g%+.6gi lies on the boundary of stability, to within the rounding of A; if "
       "the transfer function cancels it, give a minimal realization",
       pole.re, pole.im);
  return (PeakGain){INFINITY, frequency, 0};
}

static PeakGain improper(Job *job, const Model *model) {
  warn(job, "IMPROPER", "the transfer function grows at infinity, with the degree %d",
       model->degree);
  return (PeakGain){INFINITY, INFINITY, 0};
}

static Model new_staged_model(Job *job, StateSpace system, StateChoice states) {
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.2);
  Model model = new_model(job, system, states);
  job->stage = whole;
  return model;
}

static PeakGain find_peak_gain(Job *job, const Model *model, double tolerance) {
  TimeDomain domain = model->given.domain;
  if (model->degree > 0) return improper(job, model);
  double on_boundary = find_boundary_pole(job, model);
  if (!isnan(on_boundary)) return boundary_pole(job, domain, on_boundary);

  Curve quick = {domain, quick_height, model, larger(tolerance / 1000, 16 * EPSILON)};
  PeakSearch search = {.model = model, .curve = quick, .tolerance = tolerance};
  search_near_poles(job, &search);
  search_level_sets(job, &search);
  double proven = search.bound / search.best.height - 1, error = refine_peaks(job, &search);
  if (!(error < 1e-4) && isfinite(search.best.height)) {
    // The quick curve is no guide, so the search is repeated on the refined one.
    Sample found = search.best;
    search.curve.height = refined_height;
    search_near_poles(job, &search);
    offer(&search, found);
    search_level_sets(job, &search);
  }

  Sample peak = snap_to_end(model, search.best);
  double condition = 0;
  if (isfinite(peak.frequency) &&
      (!(error < 1e-10) || distance_to_poles(model, peak.frequency) < 1e-7 * model->scale))
    condition = determinant_condition(job, model->given, boundary_point(domain, peak.frequency));
  if (isinf(peak.height) || condition >= SINGULAR_CONDITION)
    return boundary_pole(job, domain, peak.frequency);
  double uncertainty = larger(larger(error, EPSILON * condition), proven - 2 * tolerance);
  if (uncertainty > 1e-5)
    warn(job, "ILL_CONDITIONED",
         "rounding errors change the gain near its peak by a share of %.1e: a pole is very near "
         "the boundary, or large terms cancel. The gain is attained, but a higher one may exist",
         uncertainty);
  return (PeakGain){peak.height, peak.frequency, search.level_sets};
}

PeakGain linf_norm(Job *job, StateSpace system, double tolerance) {
  Model model = new_staged_model(job, system, LINKED_STATES);
  return find_peak_gain(job, &model, tolerance);
}

// The infinite norm of a system that is not stable and proper, or else 0.
static PeakGain check_stability(Job *job, const Model *model) {
  TimeDomain domain = model->given.domain;
  if (model->degree > 0) return improper(job, model);
  double on_boundary = find_boundary_pole(job, model);
  if (!isnan(on_boundary)) return boundary_pole(job, domain, on_boundary);
  Complex pole = least_stable_pole(model);
  if (stability_margin(domain, pole) > 0) return (PeakGain){0, 0, 0};
  warn(job, "UNSTABLE", "the pole %.6g%+.6gi is unstable; linfNorm gives the peak gain regardless",
       pole.re, fabs(pole.im));
  return (PeakGain){INFINITY, nearest_frequency(domain, pole), 0};
}

// The model of the linked states, with the verdict on all of them.
static Model new_stable_model(Job *job, StateSpace system, PeakGain *verdict) {
  Model model = new_staged_model(job, system, LINKED_STATES);
  Mark start = mark(job);
  Model whole =
      model.pole_count < system.a.rows ? new_staged_model(job, system, ALL_STATES) : model;
  *verdict = check_stability(job, &whole);
  release(job, start);
  return model;
}

PeakGain hinf_norm(Job *job, StateSpace system, double tolerance) {
  PeakGain verdict;
  Model model = new_stable_model(job, system, &verdict);
  return isinf(verdict.norm) ? verdict : find_peak_gain(job, &model, tolerance);
}

// With the Gramian UUᵀ the norm is ‖[CU D]‖_F, in which nothing is squared.
double h2_norm(Job *job, StateSpace system) {
  PeakGain verdict;
  StateSpace s = new_stable_model(job, system, &verdict).proper;
  if (isinf(verdict.norm)) return INFINITY;
  double direct = frobenius_norm(job, s.d);
  if (s.domain == CONTINUOUS && direct > 0) {
    warn(job, "FEEDTHROUGH", "G(∞) has the norm %g; the H₂ norm is finite only if it is 0", direct);
    return INFINITY;
  }
  if (s.a.rows == 0) return direct;
  Matrix u = lyapunov_factor(job, s.domain, s.a, s.e, s.b).x;
  return hypot(frobenius_norm(job, new_product(job, PLAIN, s.c, PLAIN, u)), direct);
}
