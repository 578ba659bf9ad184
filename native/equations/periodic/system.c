#include "equations/periodic/system.h"

#include "dense/lu.h"
#include "kernels/gemm.h"

Index narrowest_time(PeriodicSystem s) {
  Index narrowest = 0;
  for (Index k = 1; k < s.period; k++)
    if (states_at(s, k) < states_at(s, narrowest)) narrowest = k;
  return narrowest;
}

Index most_states(PeriodicSystem s) {
  Index most = 0;
  for (Index k = 0; k < s.period; k++) most = max_index(most, states_at(s, k));
  return most;
}

Matrix *new_sequence_copy(Job *job, const Matrix *sequence, Index period) {
  if (!sequence) return NULL;
  Matrix *copy = NEW(job, Matrix, period);
  for (Index k = 0; k < period; k++) copy[k] = new_copy(job, sequence[k]);
  return copy;
}

PeriodicSystem new_system_copy(Job *job, PeriodicSystem s) {
  s.a = new_sequence_copy(job, s.a, s.period);
  s.e = new_sequence_copy(job, s.e, s.period);
  s.b = new_sequence_copy(job, s.b, s.period);
  s.c = new_sequence_copy(job, s.c, s.period);
  return s;
}

double largest_norm(Job *job, const Matrix *sequence, Index period) {
  double largest = 0;
  for (Index k = 0; sequence && k < period && !isnan(largest); k++)
    largest = larger(largest, frobenius_norm(job, sequence[k]));
  return largest;
}

Matrix *reversed_sequence(Job *job, const Matrix *sequence, Index period, Indexing indexing) {
  if (!sequence) return NULL;
  Matrix *reversed = NEW(job, Matrix, period);
  for (Index k = 0; k < period; k++)
    reversed[k] = sequence[(2 * period - 1 - k + indexing) % period];
  return reversed;
}

Matrix *new_dual_sequence(Job *job, const Matrix *sequence, Index period, Indexing indexing) {
  Matrix *dual = reversed_sequence(job, sequence, period, indexing);
  for (Index k = 0; dual && k < period; k++) dual[k] = new_op(job, TRANSPOSED, dual[k]);
  return dual;
}

PeriodicSystem new_dual_system(Job *job, PeriodicSystem s) {
  PeriodicSystem dual = {.period = s.period};
  dual.a = new_dual_sequence(job, s.a, s.period, BY_STEP);
  dual.e = new_dual_sequence(job, s.e, s.period, BY_LATER_TIME);
  dual.b = new_dual_sequence(job, s.c, s.period, BY_STEP);
  dual.c = new_dual_sequence(job, s.b, s.period, BY_STEP);
  return dual;
}

static PeriodicSystem subsystem(Job *job, PeriodicSystem s, const Index *counts, bool leading) {
  PeriodicSystem part = {.period = s.period, .a = NEW(job, Matrix, s.period)};
  if (s.e) part.e = NEW(job, Matrix, s.period);
  if (s.b) part.b = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++) {
    Index now = counts[k], next = counts[step_after(s, k)];
    Index top = leading ? 0 : next, rows = leading ? next : s.a[k].rows - next;
    part.a[k] = leading ? block(s.a[k], 0, 0, next, now) : trailing(s.a[k], next, now);
    if (s.e) part.e[k] = block(s.e[k], top, top, rows, rows);
    if (s.b) part.b[k] = row_range(s.b[k], top, rows);
  }
  return part;
}

PeriodicSystem leading_subsystem(Job *job, PeriodicSystem s, const Index *counts) {
  return subsystem(job, s, counts, true);
}

PeriodicSystem trailing_subsystem(Job *job, PeriodicSystem s, const Index *counts) {
  return subsystem(job, s, counts, false);
}

PeriodicSystem new_closed_loop(Job *job, PeriodicSystem s, const Matrix *gains) {
  PeriodicSystem loop = {.period = s.period, .a = new_sequence_copy(job, s.a, s.period), .e = s.e};
  for (Index k = 0; k < s.period; k++) gemm(job, -1, PLAIN, s.b[k], PLAIN, gains[k], 1, loop.a[k]);
  return loop;
}

Matrix *new_zero_gains(Job *job, PeriodicSystem s) {
  Matrix *gains = NEW(job, Matrix, s.period);
  for (Index k = 0; k < s.period; k++)
    gains[k] = new_matrix(job, s.b[k].cols, states_at(s, k), system_field(s));
  return gains;
}

static void normalize_line(Matrix line) {
  scale_by_power_of_two(-exponent_of(largest_entry(line)), line);
}

void require_nonsingular_e(Job *job, PeriodicSystem s) {
  for (Index k = 0; s.e && k < s.period; k++) {
    Mark start = mark(job);
    Matrix e = new_copy(job, s.e[k]);
    for (Index i = 0; i < e.rows; i++) normalize_line(row(e, i));
    for (Index j = 0; j < e.cols; j++) normalize_line(column(e, j));
    double norm = one_norm(e);
    if (lu_reciprocal_condition(job, lu_factor(job, e), norm) < EPSILON)
      fail(job, NO_SOLUTION,
           "E[%td] is singular to working precision; give nonsingular matrices, such as those of "
           "the causal part that periodicCausalSplitting finds",
           k);
    release(job, start);
  }
}
