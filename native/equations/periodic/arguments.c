#include "equations/periodic/arguments.h"

void require_fit(Job *job, bool fit) {
  if (!fit) fail(job, INVALID_INPUT, "the matrices of the periodic problem do not fit each other");
}

static Matrix *take_items(Job *job, Call *call, Index period) {
  Matrix *sequence = NEW(job, Matrix, period);
  for (Index k = 0; k < period; k++) {
    sequence[k] = take_matrix(call, ANY, ANY);
    require_fit(job, field_of(sequence[k]) == field_of(sequence[0]));
  }
  return sequence;
}

Matrix *take_sequence(Job *job, Call *call, PeriodicSystem s) {
  if (take_if_absent(call)) return NULL;
  require_fit(job, take_list(call) == s.period);
  Matrix *sequence = take_items(job, call, s.period);
  require_fit(job, field_of(sequence[0]) == system_field(s));
  return sequence;
}

PeriodicSystem take_periodic_system(Job *job, Call *call, bool rectangular_e) {
  PeriodicSystem s = {.period = take_list(call)};
  require_fit(job, s.period > 0);
  s.a = take_items(job, call, s.period);
  s.e = take_sequence(job, call, s);
  s.b = take_sequence(job, call, s);
  s.c = take_sequence(job, call, s);

  Index surplus = 0;
  for (Index k = 0; k < s.period; k++) {
    Index equations = s.a[k].rows, next = states_at(s, step_after(s, k));
    require_fit(job, (s.e && rectangular_e) || equations == next);
    require_fit(job, !s.e || has_shape(s.e[k], equations, next));
    require_fit(job, !s.b || s.b[k].rows == equations);
    require_fit(job, !s.c || s.c[k].cols == states_at(s, k));
    surplus += equations - next;
  }
  require_fit(job, surplus == 0);
  return s;
}

void put_sequence(Job *job, Call *call, const Matrix *sequence, Index period) {
  double largest = largest_norm(job, sequence, period);
  if (largest > 0) warn_of_lost_digits(job, error_of_underflow(largest));
  if (isinf(largest))
    fail(job, NO_SOLUTION, "the result is beyond the range of double; scale the data nearer to 1");
  if (sequence)
    put_matrices(call, sequence, period);
  else
    put_absent(call);
}

void put_multipliers(Job *job, Call *call, Multipliers m) {
  Complex *values = NEW(job, Complex, m.count);
  for (Index i = 0; i < m.count; i++) values[i] = scaled_value(m.values[i]);
  put_complex_numbers(call, values, m.count);
}

void put_residual(Job *job, Call *call, double residual) {
  if (residual > NOTABLE_ERROR)
    warn(job, "LARGE_RESIDUAL",
         "the result has the relative residual %.1e; scale the steps to like sizes, nearer to 1",
         residual);
  put_number(call, residual);
}
