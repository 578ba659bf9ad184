// Starting vectors that favour no direction, and are the same on every machine.
#pragma once

#include "base/matrix.h"

#include <stdint.h>

// Fills the real part of a column with numbers in (−1, 1), by a hash of the seed and the row.
static inline void fill_with_noise(Matrix x, Index seed) {
  set_zero(x);
  for (Index i = 0; i < x.rows; i++) {
    uint64_t bits = (((uint64_t)seed << 32) + (uint64_t)i + 1) * 0x9e3779b97f4a7c15U;
    for (int round = 0; round < 2; round++) bits = (bits ^ (bits >> 32)) * 0xd6e8feb86659fd93U;
    AT(x, i, 0) = ((double)(bits >> 12) + 0.5) * 0x1p-51 - 1;
  }
}
