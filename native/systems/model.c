#include "systems/model.h"

#include "kernels/entrywise.h"
#include "systems/response.h"

Model new_model(Job *job, StateSpace system, StateChoice states) {
  system = (system.b.cols > system.c.rows ? new_transposed_state_space
                                          : new_state_space_copy)(job, system);
  balance_system(job, system);
  // Pruning would hide a singular pencil, so a descriptor system is pruned once E is gone.
  bool prune = states == LINKED_STATES;
  Model model = {.given = new_ordered_system(job, system, prune && !is_present(system.e))};
  model.proper = model.given;
  bool constrained = false;
  if (is_present(system.e)) {
    SplitSystem split = split_descriptor(job, model.given);
    constrained = split.proper.a.rows < system.a.rows;
    absorb_descriptor(job, &split.proper, 1e-4);
    balance_system(job, split.proper);
    model.proper = new_ordered_system(job, split.proper, prune);
    model.degree = split.degree;
    model.slope = split.slope;
  }
  model.hessenberg = new_hessenberg_system(job, model.proper);
  model.poles = new_poles(job, model.hessenberg);
  model.pole_count = model.proper.a.rows;
  model.scale = pole_scale(job, model.proper);
  // Splitting off constraints leaves errors of the size of the whole pencil, in poles at 0 too.
  if (constrained) model.scale = larger(model.scale, pole_scale(job, model.given));
  if (model.degree > 0 && system.domain == DISCRETE) {
    model.proper = model.given;
    model.hessenberg = new_hessenberg_system(job, model.given);
  }
  return model;
}

// Rounding moves a simple pole a little off the boundary, and scatters a multiple one widely to
// both sides of it.
static bool is_suspect(const Model *model, Index i) {
  TimeDomain domain = model->given.domain;
  double scale = larger(model->scale, domain == DISCRETE);
  double margin = stability_margin(domain, model->poles[i]);
  if (fabs(margin) <= 1e-9 * scale) return true;
  for (Index k = 0; k < model->pole_count && fabs(margin) <= 1e-3 * scale; k++)
    if ((stability_margin(domain, model->poles[k]) > 0) != (margin > 0) &&
        c_abs(c_sub(model->poles[k], model->poles[i])) <= 1e-2 * scale)
      return true;
  return false;
}

// No threshold on real parts decides here. It only picks the few poles that are put to the test.
double find_boundary_pole(Job *job, const Model *model) {
  enum { MOST_TESTS = 6 };
  TimeDomain domain = model->given.domain;
  double tested = -1;
  for (int test = 0; test < MOST_TESTS; test++) {
    double least = INFINITY, frequency = NAN;
    for (Index i = 0; i < model->pole_count; i++) {
      double distance = fabs(stability_margin(domain, model->poles[i]));
      if (distance <= tested || distance >= least || !is_suspect(model, i)) continue;
      least = distance;
      frequency = nearest_frequency(domain, model->poles[i]);
    }
    if (isnan(frequency)) break;
    Complex point = boundary_point(domain, frequency);
    if (determinant_condition(job, model->given, point) >= SINGULAR_CONDITION) return frequency;
    tested = least;
  }
  return NAN;
}

Complex least_stable_pole(const Model *model) {
  TimeDomain domain = model->given.domain;
  Complex worst = c_real(domain == CONTINUOUS ? -INFINITY : 0);
  for (Index i = 0; i < model->pole_count; i++)
    if (stability_margin(domain, model->poles[i]) < stability_margin(domain, worst))
      worst = model->poles[i];
  return worst;
}

bool has_stable_poles(Job *job, const Model *model) {
  return stability_margin(model->given.domain, least_stable_pole(model)) > 0 &&
         isnan(find_boundary_pole(job, model));
}

double distance_to_poles(const Model *model, double frequency) {
  Complex point = boundary_point(model->given.domain, frequency);
  double least = INFINITY;
  for (Index i = 0; i < model->pole_count; i++)
    least = smaller(c_abs(c_sub(model->poles[i], point)), least);
  return least;
}

Rates pole_rates(const Model *model) {
  TimeDomain domain = model->given.domain;
  Rates rates = domain == CONTINUOUS ? (Rates){INFINITY, 0} : (Rates){1, 1};
  for (Index i = 0; i < model->pole_count; i++) {
    Complex pole = model->poles[i];
    double rate = hypot(nearest_frequency(domain, pole), stability_margin(domain, pole));
    if (rate > 0 && isfinite(rate))
      rates = (Rates){smaller(rates.slowest, rate), larger(rates.fastest, rate)};
  }
  return rates.fastest > 0 ? rates : (Rates){1, 1};
}
