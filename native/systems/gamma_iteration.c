#include "systems/gamma_iteration.h"

#include "kernels/entrywise.h"

typedef struct {
  double gamma, coupling;
} Trial;

typedef struct {
  const GammaTest *test;
  GammaBracket bracket;
  Trial latest, earlier; // the last two whose coupling was within sight
} Iteration;

static bool narrow(Job *job, Iteration *it, double gamma) {
  Trial trial = {gamma, coupling_at(job, it->test, gamma)};
  bool passes = gamma > trial.coupling;
  *(passes ? &it->bracket.upper : &it->bracket.lower) = gamma;
  if (trial.coupling > gamma / 100) {
    it->earlier = it->latest;
    it->latest = trial;
  }
  it->bracket.trials++;
  report_progress(job, it->bracket.trials / (it->bracket.trials + 15.0));
  return passes;
}

// γ²/ρ − 1, which stays smooth where ρ has its pole.
static double gap(Trial trial) {
  double ratio = trial.gamma / trial.coupling;
  return (ratio - 1) * (ratio + 1);
}

static double secant_gamma(const Iteration *it) {
  double now = gap(it->latest), before = gap(it->earlier);
  return it->latest.gamma - now * (it->latest.gamma - it->earlier.gamma) / (now - before);
}

// Steps up from a guess, or down, until the bracket spans at most a few octaves.
static void enclose(Job *job, Iteration *it) {
  Plant p = it->test->control.plant;
  double dynamic = largest_entry(p.b1) / largest_entry(p.a) * largest_entry(p.c1);
  double guess = larger(largest_entry(p.d11), 2 * it->bracket.lower);
  if (isfinite(dynamic)) guess = larger(guess, dynamic);
  if (guess == 0) guess = 1;
  for (int octaves = 2; !narrow(job, it, guess); octaves++) {
    guess = ldexp(guess, octaves);
    if (!(guess < 1e150))
      fail(job, NO_CONVERGENCE, "no γ passes the test; the plant is too ill-conditioned");
  }
  while (it->bracket.upper > 8 * it->bracket.lower && it->bracket.upper > EPSILON * guess)
    narrow(job, it, it->bracket.upper / 4);
  if (it->bracket.upper <= EPSILON * guess) it->bracket.lower = it->bracket.upper = 0;
}

GammaBracket optimal_gamma(Job *job, const GammaTest *test, double tolerance) {
  enum { MOST_TRIALS = 400 };
  if (test->control.plant.a.rows == 0) return (GammaBracket){test->bound, test->bound, 0};
  Iteration it = {
      test, {larger(test->bound, test->least_coupling / 2), INFINITY, 0}, {NAN, NAN}, {NAN, NAN}};
  enclose(job, &it);

  // Secant steps while they converge, else bisection.
  GammaBracket *b = &it.bracket;
  double step = INFINITY, step_before = INFINITY;
  while (b->upper - b->lower > tolerance * b->upper && b->trials < MOST_TRIALS) {
    double gamma = secant_gamma(&it), least = tolerance * b->upper / 2;
    bool trusted = gamma > b->lower - least && gamma < b->upper + least &&
                   fabs(gamma - it.latest.gamma) < step_before / 2;
    if (!trusted) gamma = sqrt(b->lower) * sqrt(b->upper);
    step_before = step;
    step = trusted ? fabs(gamma - it.latest.gamma) : b->upper - b->lower;
    narrow(job, &it, larger(b->lower + least, smaller(gamma, b->upper - least)));
  }
  return it.bracket;
}
