#include "systems/passivity.h"

#include "kernels/entrywise.h"
#include "systems/response.h"

typedef struct {
  Model model;
  Measure measure;
  double tolerance;
  bool has_boundary_poles;
  double reach; // if so, the poles this near to the boundary are taken to lie on it
} Examination;

// The measure less the passive level, and how large that must be to count.
typedef struct {
  double excess, allowance;
} Reading;

static Reading read_at(Job *job, const Examination *exam, Complex point) {
  StateSpace s = exam->model.hessenberg;
  Mark start = mark(job);
  Matrix g = new_uninitialized(job, s.d.rows, s.d.cols, COMPLEX);
  Reading reading = {exam->measure == GAIN ? INFINITY : 0, 0};
  if (evaluate_response(job, s, point, g)) {
    reading.excess = measure_response(job, exam->measure, g) - passive_level(exam->measure);
    reading.allowance =
        exam->measure == GAIN ? exam->tolerance : exam->tolerance * frobenius_norm(job, g);
    reading.allowance +=
        larger(64 * EPSILON, exam->tolerance / 100) * size_of_terms(job, s, c_abs(point));
  }
  release(job, start);
  return reading;
}

static Reading read_frequency(Job *job, const Examination *exam, double frequency) {
  const Model *model = &exam->model;
  if (isinf(frequency) && model->degree > 0)
    return (Reading){exam->measure == GAIN ? INFINITY : 0, 0};
  Complex point = boundary_point(model->given.domain, frequency);
  Reading reading = read_at(job, exam, point);
  if (exam->measure == GAIN || exam->reach == 0 || reading.allowance == 0) return reading;
  // Rounding has moved the lossless poles off the boundary, which turns G next to them.
  double turn = 0;
  for (Index i = 0; i < model->pole_count; i++)
    if (fabs(stability_margin(model->given.domain, model->poles[i])) <= exam->reach)
      turn = larger(turn, exam->reach / c_abs(c_sub(point, model->poles[i])));
  reading.allowance *= 1 + turn / exam->tolerance;
  return reading;
}

static double excess_height(Job *job, const void *context, double frequency) {
  return read_frequency(job, context, frequency).excess;
}

static double violation_height(Job *job, const void *context, double frequency) {
  Reading reading = read_frequency(job, context, frequency);
  return reading.excess - reading.allowance;
}

static void append_all(Samples *to, Samples from) {
  for (Index i = 0; i < from.count; i++) to->items[to->count++] = from.items[i];
}

// Ascending samples with at least one in each band and one in each gap.
static Samples new_survey(Job *job, const Examination *exam, Curve curve) {
  enum { CLIMBS = 4 };
  Samples poles = new_pole_samples(job, &exam->model);
  double least = INFINITY;
  for (Index i = 0; i < poles.count; i++) {
    double allowance = read_frequency(job, exam, poles.items[i].frequency).allowance;
    if (allowance > 0) least = smaller(least, allowance);
  }
  if (isinf(least)) least = exam->tolerance;
  double level = passive_level(exam->measure) + least;
  LevelSet set = new_level_set(job, &exam->model, exam->measure, level, least);

  Samples all = {NEW(job, Sample, poles.count + set.between.count + set.near.count + CLIMBS), 0};
  append_all(&all, poles);
  append_all(&all, set.between);
  append_all(&all, set.near);
  measure_samples(job, curve, all);
  // A band whose edges rounding has hidden lies uphill from a sample that barely passes.
  sort_by_falling_height(all);
  for (Index i = 0, count = all.count; i < count && all.count < count + CLIMBS; i++) {
    if (all.items[i].height > 0) continue;
    Sample top = climb(job, curve, all.items[i]);
    all.items[all.count++] = top.height > 0 ? top : all.items[i];
  }
  sort_by_frequency(all);
  return all;
}

// Bisects between a frequency in a band and one outside it. Where the outer one is clearly passive
// the edge is the true crossing; along a lossless stretch it is where the violation starts to
// count.
static double find_edge(Job *job, const Examination *exam, double inside, double outside) {
  Reading outer = read_frequency(job, exam, outside);
  bool clear = outer.excess < -outer.allowance;
  if (!clear && (outside == 0 || outside == top_frequency(exam->model.given.domain)))
    return outside;
  for (int step = 0; step < 200; step++) {
    double middle =
        isinf(inside + outside) ? 16 * smaller(inside, outside) : (inside + outside) / 2;
    if (middle == inside || middle == outside) break;
    bool violated = (clear ? excess_height : violation_height)(job, exam, middle) > 0;
    *(violated ? &inside : &outside) = middle;
  }
  return inside;
}

// The band of the samples `first` to `last`.
static Band describe_band(Job *job, const Examination *exam, Samples all, Index first, Index last) {
  Curve excess = {exam->model.given.domain, excess_height, exam, 1e-10};
  const Sample *at = all.items;
  Band band = {at[first].frequency, at[last].frequency, at[first].frequency, 0};
  if (first > 0) band.from = find_edge(job, exam, band.from, at[first - 1].frequency);
  if (last + 1 < all.count) band.to = find_edge(job, exam, band.to, at[last + 1].frequency);
  for (Index i = first; i <= last; i++) {
    if ((i > first && at[i - 1].height > at[i].height) ||
        (i < last && at[i + 1].height > at[i].height))
      continue;
    Sample start = at[i];
    measure_samples(job, excess, (Samples){&start, 1});
    start.width = smaller(start.width, (band.to - band.from) / 4);
    Sample peak = climb(job, excess, start);
    if (peak.frequency < band.from || peak.frequency > band.to) peak = start;
    if (peak.height <= band.violation) continue;
    band.worst = peak.frequency;
    band.violation = peak.height;
  }
  return band;
}

// More than the level pencil has eigenvalues for; only noise could make that many.
static Index most_bands(StateSpace s) { return 2 * s.a.rows + 8; }

static void find_bands(Job *job, const Examination *exam, Passivity *result) {
  Samples all =
      new_survey(job, exam, (Curve){exam->model.given.domain, violation_height, exam, 1e-6});
  Index most = most_bands(exam->model.given);
  for (Index first = 0, last = 0; first < all.count && result->count < most; first = ++last) {
    if (!(all.items[first].height > 0)) continue;
    while (last + 1 < all.count && all.items[last + 1].height > 0) last++;
    result->bands[result->count++] = describe_band(job, exam, all, first, last);
  }
}

// A positive-real function may have a pole on the boundary if it is simple and its residue is
// semidefinite. Otherwise the real part is negative on some side of it.
static bool is_lossless_pole(Job *job, const Examination *exam, Complex pole) {
  TimeDomain domain = exam->model.given.domain;
  Complex point = boundary_point(domain, nearest_frequency(domain, pole));
  Complex outward = domain == CONTINUOUS ? c_real(1) : point;
  double radius = 1e-8 * (exam->model.scale > 0 ? exam->model.scale : 1);
  for (int side = -1; side <= 1; side++) {
    Complex offset = c_mul(outward, complex_of(radius * cos(1.2 * side), radius * sin(1.2 * side)));
    Reading reading = read_at(job, exam, c_add(point, offset));
    if (reading.excess > 1e-3 * reading.allowance / exam->tolerance) return false;
  }
  return true;
}

static bool has_passive_poles(Job *job, const Examination *exam) {
  const Model *model = &exam->model;
  double reach = exam->reach;
  for (Index i = 0; i < model->pole_count; i++) {
    Complex pole = model->poles[i];
    double margin = stability_margin(model->given.domain, pole);
    if (margin > reach || pole.im < 0) continue;
    if (margin < -reach) {
      warn(job, "UNSTABLE", "the pole %.6g%+.6gi is unstable", pole.re, pole.im);
      return false;
    }
    if (exam->measure == GAIN || !is_lossless_pole(job, exam, pole)) {
      warn(job, "BOUNDARY_POLE", "the pole %.6g%+.6gi on the boundary of stability is not passive",
           pole.re, pole.im);
      return false;
    }
  }
  return true;
}

// The only passive polynomial part is the positive-real sM with M = Mᵀ ≥ 0, which adds nothing to
// G + Gᴴ.
static bool has_passive_polynomial(Job *job, const Examination *exam) {
  const Model *model = &exam->model;
  if (model->degree == 0) return true;
  if (model->degree == 1 && exam->measure != GAIN && model->given.domain == CONTINUOUS) {
    Matrix skew = new_copy(job, model->slope);
    make_skew_hermitian(skew);
    double fault =
        larger(frobenius_norm(job, skew), measure_response(job, exam->measure, model->slope));
    if (fault <= exam->tolerance * frobenius_norm(job, model->slope)) return true;
  }
  warn(job, "IMPROPER",
       "the polynomial part of the transfer function, of degree %d, is not passive", model->degree);
  return false;
}

static void examine(Job *job, StateSpace system, Examination *exam, Passivity *result) {
  Model *model = &exam->model;
  *model = new_model(job, system, LINKED_STATES);
  exam->has_boundary_poles = !isnan(find_boundary_pole(job, model));
  if (exam->has_boundary_poles) exam->reach = 1e-12 * model->scale;
  result->stable = !exam->has_boundary_poles && model->degree == 0 &&
                   stability_margin(system.domain, least_stable_pole(model)) > 0;
  if (has_passive_polynomial(job, exam)) {
    model->degree = 0;
  } else {
    result->fault = "its polynomial part is not passive";
    model->proper = model->given;
    model->hessenberg = new_hessenberg_system(job, model->given);
  }
  if (!has_passive_poles(job, exam)) result->fault = "it has a pole that is not stable";
  find_bands(job, exam, result);
}

Passivity check_passivity(Job *job, StateSpace system, Measure measure, double tolerance) {
  Passivity result = {.bands = NEW(job, Band, most_bands(system))};
  Mark start = mark(job);
  examine(job, system, &(Examination){.measure = measure, .tolerance = tolerance}, &result);
  release(job, start);
  result.passive = !result.fault && result.count == 0;
  return result;
}
