// Sequences and systems as arguments of a call. TypeScript makes all their matrices of one field.
#pragma once

#include "base/call.h"
#include "equations/periodic/multipliers.h"

// A, E, B and C, each but A possibly absent. E_k is square unless `rectangular_e` allows it not to
// be; then there are as many equations as states in a period.
PeriodicSystem take_periodic_system(Job *job, Call *call, bool rectangular_e);

// A matrix for each step of the system, in its field, or NULL if the argument was undefined.
Matrix *take_sequence(Job *job, Call *call, PeriodicSystem s);

// Fails with INVALID_INPUT unless the sizes of the arguments fit.
void require_fit(Job *job, bool fit);

static inline bool has_shape(Matrix a, Index rows, Index cols) {
  return a.rows == rows && a.cols == cols;
}

// As put_matrices, with NULL as undefined. Fails if an entry has overflowed, and warns if the
// largest has underflowed.
void put_sequence(Job *job, Call *call, const Matrix *sequence, Index period);

// Their plain values.
void put_multipliers(Job *job, Call *call, Multipliers m);

// As put_number, with a warning if the residual is large.
void put_residual(Job *job, Call *call, double residual);
