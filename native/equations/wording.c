#include "equations/wording.h"

#include <stdio.h>

Spelled spell_eigenvalue(Complex lambda, double scale) {
  double noise = larger(1e-7 * c_abs(lambda), 1e-12 * scale);
  double re = fabs(lambda.re) <= noise ? 0 : lambda.re,
         im = fabs(lambda.im) <= noise ? 0 : lambda.im;
  Spelled spelled = {"Infinity"};
  if (isinf(lambda.re)) return spelled;
  if (im == 0)
    (void)snprintf(spelled.text, sizeof spelled.text, "%g", re);
  else if (re == 0)
    (void)snprintf(spelled.text, sizeof spelled.text, "%gi", im);
  else
    (void)snprintf(spelled.text, sizeof spelled.text, "%g%+gi", re, im);
  return spelled;
}

void warn_of_lost_digits(Job *job, double error) {
  if (error <= NOTABLE_ERROR) return;
  warn(job, "DIGITS_LOST",
       "X has an estimated relative error of %.1e, so about %d of its 16 digits are right", error,
       error < 1 ? (int)-log10(error) : 0);
}

void warn_of_residual(Job *job, double residual) {
  if (residual <= NOTABLE_ERROR) return;
  warn(job, "LARGE_RESIDUAL",
       "X has the relative residual %.1e: it is inaccurate, or the terms of the equation cancel so "
       "much that rounding X spoils them",
       residual);
}
