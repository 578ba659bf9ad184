// The arguments that the family's routines share.
#pragma once

#include "base/call.h"
#include "hamiltonian/shh.h"

static inline Matrix with_even_rows(Job *job, Matrix a) {
  if (a.rows % 2 != 0) fail(job, INVALID_INPUT, "the number of rows must be even");
  return a;
}

// S, Z and H, of which at most one of the first two is present.
static inline ShhPencil take_pencil(Job *job, Call *call) {
  Matrix s = take_optional_matrix(call, ANY, ANY), z = take_optional_matrix(call, ANY, ANY);
  Matrix h = with_even_rows(job, take_square_matrix(call)), first = is_present(s) ? s : z;
  if (is_present(first) && (first.rows != h.rows || first.cols != h.rows || (s.re && z.re)))
    fail(job, INVALID_INPUT, "give one of S and Z, of the order of H");
  return (ShhPencil){.s = s, .h = h, .z = z};
}
