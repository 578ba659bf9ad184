#include "periodic/arguments.h"

Field unify_fields(Job *job, Matrix *matrices, Index count, Field field) {
  for (Index k = 0; k < count; k++)
    if (is_complex(matrices[k])) field = COMPLEX;
  for (Index k = 0; k < count; k++)
    if (is_present(matrices[k]) && field_of(matrices[k]) != field)
      matrices[k] = new_copy_as(job, matrices[k], field);
  return field;
}

PeriodicProduct take_chain(Job *job, Call *call) {
  Index count = take_list(call);
  if (count == 0) fail(job, INVALID_INPUT, "a product needs a factor");
  Matrix *factors = NEW(job, Matrix, count);
  for (Index k = 0; k < count; k++)
    factors[k] = take_matrix(call, ANY, k > 0 ? factors[k - 1].rows : ANY);
  unify_fields(job, factors, count, REAL);
  Matrix given = take_real_matrix(call, count, 1);
  int *signs = NEW(job, int, count);
  for (Index k = 0; k < count; k++) {
    signs[k] = AT(given, k, 0) < 0 ? -1 : 1;
    if (signs[k] < 0 && factors[k].rows != factors[k].cols)
      fail(job, INVALID_INPUT, "an inverted factor must be square");
  }
  return (PeriodicProduct){count, factors[0].cols, factors, signs, NULL, 0};
}

PeriodicProduct take_product(Job *job, Call *call) {
  PeriodicProduct p = take_chain(job, call);
  for (Index k = 0; k < p.period; k++)
    if (p.factors[k].rows != p.order) fail(job, INVALID_INPUT, "the factors must be square");
  return p;
}

void put_spectrum(Job *job, Call *call, const Scaled *values, Index count) {
  Complex *rounded = NEW(job, Complex, count);
  for (Index i = 0; i < count; i++) rounded[i] = scaled_value(values[i]);
  put_complex_numbers(call, rounded, count);
  put_scaled_numbers(call, values, count);
}
