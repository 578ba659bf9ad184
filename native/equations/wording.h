// The words that the messages of the equation solvers share.
#pragma once

#include "base/job.h"
#include "equations/time_domain.h"

typedef struct {
  char text[48];
} Spelled;

// An eigenvalue, to six digits. A part that rounding alone could have made, next to the other part
// or to `scale`, is left out.
Spelled spell_eigenvalue(Complex lambda, double scale);

static inline const char *boundary_name(TimeDomain domain) {
  return domain == CONTINUOUS ? "imaginary axis" : "unit circle";
}

// An estimated relative error above this is worth a warning.
#define NOTABLE_ERROR 1e-8

// Warns DIGITS_LOST if the error of X is notable.
void warn_of_lost_digits(Job *job, double error);

// Warns LARGE_RESIDUAL if the residual is.
void warn_of_residual(Job *job, double residual);

// The relative error that underflow has left in a matrix that is not zero, given its largest entry.
static inline double error_of_underflow(double largest) {
  return largest >= DBL_MIN ? 0 : smaller(1, 0x1p-1074 / largest);
}
