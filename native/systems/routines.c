// The routines for systems. Frequencies cross in radians per unit of time.
#include "base/call.h"
#include "equations/lure.h"
#include "kernels/entrywise.h"
#include "systems/gamma_iteration.h"
#include "systems/norms.h"
#include "systems/passivity.h"
#include "systems/spectral_factor.h"
#include "systems/sweep.h"
#include "systems/synthesis.h"

// `step` is the sampling time, or 1 in continuous time.
static StateSpace take_system(Call *call, double *step) {
  double dt = take_number(call);
  StateSpace s = {.domain = dt > 0 ? DISCRETE : CONTINUOUS, .a = take_square_matrix(call)};
  s.b = take_matrix(call, s.a.rows, ANY);
  s.c = take_matrix(call, ANY, s.a.rows);
  s.d = take_matrix(call, s.c.rows, s.b.cols);
  s.e = take_optional_matrix(call, s.a.rows, s.a.rows);
  *step = dt > 0 ? dt : 1;
  return s;
}

static StateSpace take_real_system(Job *job, Call *call, bool square, double *step) {
  StateSpace s = take_system(call, step);
  if (is_complex_system(s) || (square && s.d.rows != s.d.cols))
    fail(job, INVALID_INPUT, "the system must be real%s", square ? " and square" : "");
  return s;
}

static void put_system(Call *call, StateSpace s) {
  put_matrix(call, s.a);
  put_matrix(call, s.b);
  put_matrix(call, s.c);
  put_matrix(call, s.d);
}

static void run_frequency_response(Job *job, Call *call) {
  double step;
  StateSpace s = take_system(call, &step);
  Matrix frequencies = take_if_absent(call) ? no_matrix() : take_real_matrix(call, ANY, 1);
  if (is_present(frequencies))
    scale_matrix(step, frequencies);
  else
    frequencies = new_telling_frequencies(job, s);
  Sweep sweep = sweep_response(job, s, frequencies);
  scale_matrix(1 / step, frequencies);
  put_matrix(call, frequencies);
  put_matrices(call, sweep.values, frequencies.rows);
  put_matrix(call, sweep.singular_values);
}

// The peak of a complex system lies at one of ±ω.
static double signed_frequency(Job *job, StateSpace s, PeakGain peak) {
  if (!is_complex_system(s) || !isfinite(peak.frequency) || is_empty(s.d)) return peak.frequency;
  double both[] = {peak.frequency, -peak.frequency};
  Matrix gains = sweep_response(job, s, matrix_over(both, 2, 1, REAL)).singular_values;
  return both[AT(gains, 0, 1) > AT(gains, 0, 0)];
}

static void run_peak_gain(Job *job, Call *call) {
  double step;
  StateSpace s = take_system(call, &step);
  bool must_be_stable = take_flag(call);
  PeakGain peak =
      (must_be_stable ? hinf_norm : linf_norm)(job, new_real_system(job, s), take_number(call));
  put_number(call, peak.norm);
  put_number(call, signed_frequency(job, s, peak) / step);
  put_number(call, peak.level_sets);
}

static void run_h2_norm(Job *job, Call *call) {
  double step;
  StateSpace s = take_system(call, &step);
  put_number(call, h2_norm(job, new_real_system(job, s)) / (is_complex_system(s) ? sqrt(2) : 1));
}

static void run_passivity_check(Job *job, Call *call) {
  double step;
  Measure measure = (Measure)take_integer(call, NEGATIVE_REAL_PART, GAIN);
  StateSpace s = take_real_system(job, call, measure != GAIN, &step);
  Passivity found = check_passivity(job, s, measure, take_number(call));
  put_number(call, found.passive);
  put_number(call, found.stable);
  put_list(call, found.count);
  for (Index i = 0; i < found.count; i++) {
    Band band = found.bands[i];
    put_numbers(call,
                (double[]){band.from / step, band.to / step, band.worst / step, band.violation}, 4);
  }
}

static void run_passivity_enforcement(Job *job, Call *call) {
  double step;
  Measure measure = (Measure)take_integer(call, NEGATIVE_REAL_PART, GAIN);
  StateSpace s = take_real_system(job, call, measure != GAIN, &step);
  double tolerance = take_number(call);
  Enforcement found = enforce_passivity(job, s, measure, tolerance, take_number(call));
  put_matrix(call, found.c);
  put_number(call, found.change);
  put_number(call, found.steps);
}

static void run_spectral_factor(Job *job, Call *call) {
  double step;
  StateSpace z = take_real_system(job, call, true, &step);
  SpectralFactor factor = spectral_factor(job, z);
  put_system(call, (StateSpace){z.domain, z.a, z.b, factor.k, factor.l, no_matrix()});
  put_matrix(call, factor.p);
  put_number(call, factor.residual);
}

static void run_lure(Job *job, Call *call) {
  Matrix a = take_square_matrix(call), b = take_matrix(call, a.rows, ANY);
  Index n = a.rows, m = b.cols;
  Matrix q = take_matrix(call, n, n), r = take_matrix(call, m, m), s = take_matrix(call, n, m);
  Matrix start = take_optional_matrix(call, n, n);
  Field field = a.im || b.im || q.im || r.im || s.im || start.im ? COMPLEX : REAL;
  LureProblem problem = {new_copy_as(job, a, field), new_copy_as(job, b, field),
                         new_copy_as(job, q, field), new_copy_as(job, r, field),
                         new_copy_as(job, s, field)};
  make_hermitian(problem.q);
  make_hermitian(problem.r);
  if (is_present(start)) make_hermitian(start);
  LureSolution solution = solve_lure(job, problem, start, take_number(call));
  put_matrix(call, solution.x);
  put_matrix(call, solution.k);
  put_matrix(call, solution.l);
  put_number(call, solution.residual);
  put_number(call, solution.error);
  put_number(call, solution.steps);
}

static Plant take_plant(Job *job, Call *call) {
  Plant p = {.a = take_real_matrix(call, ANY, ANY)};
  if (p.a.rows != p.a.cols) fail(job, INVALID_INPUT, "A must be square");
  p.b1 = take_real_matrix(call, p.a.rows, ANY);
  p.b2 = take_real_matrix(call, p.a.rows, ANY);
  p.c1 = take_real_matrix(call, ANY, p.a.rows);
  p.c2 = take_real_matrix(call, ANY, p.a.rows);
  p.d11 = take_real_matrix(call, p.c1.rows, p.b1.cols);
  p.d12 = take_real_matrix(call, p.c1.rows, p.b2.cols);
  p.d21 = take_real_matrix(call, p.c2.rows, p.b1.cols);
  if (!take_if_absent(call)) p.d22 = take_real_matrix(call, p.c2.rows, p.b2.cols);
  return p;
}

static void run_optimal_gamma(Job *job, Call *call) {
  Plant plant = new_balanced_plant(job, take_plant(job, call)).plant;
  NormalPlant normal = new_normal_plant(job, plant);
  GammaTest test = new_gamma_test(job, plant, feedthrough_bound(job, &normal));
  GammaBracket bracket = optimal_gamma(job, &test, take_number(call));
  put_number(call, bracket.upper);
  put_number(call, bracket.trials);
}

static void run_synthesis(Job *job, Call *call) {
  Plant plant = take_plant(job, call);
  double gamma = take_number(call);
  Synthesis found = hinf_synthesis(job, plant, gamma, take_number(call));
  put_system(call, found.controller);
  put_system(call, found.closed_loop);
  put_number(call, found.gamma);
}

const Routine system_routines[] = {
    {"frequencyResponse", run_frequency_response},
    {"peakGain", run_peak_gain},
    {"h2Norm", run_h2_norm},
    {"passivityCheck", run_passivity_check},
    {"passivityEnforcement", run_passivity_enforcement},
    {"spectralFactor", run_spectral_factor},
    {"lure", run_lure},
    {"hinfOptimalGamma", run_optimal_gamma},
    {"hinfSynthesis", run_synthesis},
    {NULL, NULL},
};
