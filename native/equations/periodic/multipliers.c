#include "equations/periodic/multipliers.h"

#include <stdio.h>

#include "dense/qr.h"

// Applies Z_k, which makes A_k triangular, to all else that it belongs to.
static void triangularize_a(Job *job, PeriodicSystem s, Index k, Matrix z) {
  Index before = step_before(s, k);
  Rq rq = rq_factor(job, s.a[k]);
  if (s.e)
    rq_apply(job, RIGHT, PLAIN, rq, s.e[before]);
  else
    rq_apply(job, LEFT, ADJOINT, rq, s.a[before]);
  if (is_present(z)) rq_apply(job, RIGHT, PLAIN, rq, z);
}

static void triangularize_e(Job *job, PeriodicSystem s, Index k, Matrix v) {
  Qr qr = qr_factor(job, s.e[k]);
  qr_apply(job, LEFT, ADJOINT, qr, s.a[k]);
  if (is_present(v)) qr_apply(job, RIGHT, PLAIN, qr, v);
  clear_below(s.e[k], 0);
}

// One sweep backwards from the narrowest time, where all states belong to the core. A triangular
// E_k starts in the top left corner and a triangular A_k ends in the bottom right one, so the
// shapes alone put the zeros where they are needed, and no rank is decided.
static void isolate_core(Job *job, PeriodicSystem s, const CoreSchur *f) {
  Index narrowest = narrowest_time(s), k = narrowest;
  do {
    k = step_before(s, k);
    Mark start = mark(job);
    if (s.e) triangularize_e(job, s, k, basis_of(&f->core, 2 * k + 1));
    if (k != narrowest) triangularize_a(job, s, k, basis_of(&f->core, f->per_step * k));
    release(job, start);
    checkpoint(job);
  } while (k != narrowest);
}

// Narrows the factors and the bases of step k to the core, which starts at these indices.
static void select_core(CoreSchur *f, PeriodicSystem s, Index k, Index now, Index next) {
  Index n = f->core.order;
  Matrix *factors = f->core.factors + f->per_step * k;
  factors[0] = block(s.a[k], next, now, n, n);
  if (s.e) factors[1] = block(s.e[k], next, next, n, n);
  if (!f->core.bases) return;
  Matrix *bases = f->core.bases + f->per_step * k;
  f->null_bases[k] = column_range(bases[0], 0, now);
  bases[0] = column_range(bases[0], now, n);
  if (s.e) bases[1] = column_range(bases[1], next, n);
}

// One in `kinds` of the surplus multipliers is zero.
static CoreSchur reduce(Job *job, PeriodicSystem s, SchurGoal goal, Index kinds) {
  Index per_step = s.e ? 2 : 1, count = per_step * s.period, n = states_at(s, narrowest_time(s));
  int *signs = NEW(job, int, count);
  CoreSchur f = {.core = {count, n, NEW(job, Matrix, count), signs, NULL, 0},
                 .per_step = per_step,
                 .multipliers = NEW(job, Scaled, n)};
  if (goal == SCHUR_FORM) {
    f.core.bases = NEW(job, Matrix, count);
    f.null_bases = NEW(job, Matrix, s.period);
  }
  for (Index j = 0; j < count; j++) {
    Matrix a = s.a[j / per_step];
    signs[j] = j % per_step == 0 ? 1 : -1;
    if (f.core.bases)
      f.core.bases[j] = new_identity(job, signs[j] > 0 ? a.cols : a.rows, field_of(a));
  }

  if (most_states(s) > n) isolate_core(job, s, &f);
  for (Index k = 0; k < s.period; k++)
    select_core(&f, s, k, (states_at(s, k) - n) / kinds,
                (states_at(s, step_after(s, k)) - n) / kinds);
  periodic_schur(job, &f.core, goal, f.multipliers);
  return f;
}

CoreSchur core_schur(Job *job, PeriodicSystem s, SchurGoal goal) { return reduce(job, s, goal, 1); }

CoreSchur symplectic_core_schur(Job *job, PeriodicSystem s, SchurGoal goal) {
  return reduce(job, s, goal, 2);
}

// Stable, so that conjugates stay together. 0/0 comes first.
static void sort_by_modulus(Scaled *values, Index count) {
  for (Index next = 1; next < count; next++) {
    Scaled value = values[next];
    double size = scaled_log2(value);
    Index i = next;
    for (; i > 0 && (isnan(size) || scaled_log2(values[i - 1]) < size); i--)
      values[i] = values[i - 1];
    values[i] = value;
  }
}

Multipliers find_multipliers(Job *job, PeriodicSystem s) {
  Multipliers m = {NEW(job, Scaled, states_at(s, 0)), states_at(s, 0)};
  Mark start = mark(job);
  s.b = s.c = NULL;
  CoreSchur f = core_schur(job, new_system_copy(job, s), EIGENVALUES_ONLY);
  for (Index i = 0; i < f.core.order; i++) m.values[i] = f.multipliers[i];
  release(job, start);
  sort_by_modulus(m.values, m.count);
  return m;
}

double spectral_radius(Multipliers m) {
  return m.count == 0 ? 0 : c_abs(scaled_value(m.values[0]));
}

double circle_tolerance(PeriodicSystem s) {
  return 8 * EPSILON * (double)(most_states(s) + 4) * (double)s.period;
}

Spelled spell_multiplier(Scaled multiplier) {
  if (scaled_is_indeterminate(multiplier)) return (Spelled){"0/0"};
  if (multiplier.exponent < 1000) return spell_eigenvalue(scaled_value(multiplier), 0);
  double digits = scaled_log2(multiplier) * log10(2), whole = floor(digits);
  Spelled spelled;
  (void)snprintf(spelled.text, sizeof spelled.text, "of modulus %ge+%d", pow(10, digits - whole),
                 (int)whole);
  return spelled;
}
