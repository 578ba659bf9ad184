// Diagonal scalings of state equations, by powers of two, which change no digit.
#pragma once

#include "base/matrix.h"

// Ã = LAD and Ẽ = LED, with the diagonals `left` of L and `right` of D. Without E, L = D⁻¹.
typedef struct {
  double *left, *right;
} StateScaling;

// Makes the rows and columns of [Ã LGL; DQD Ãᴴ], and of Ẽ, alike in size (Benner, 2001), and ‖Ẽ‖
// near 1. Only the moduli of the entries matter. E may be absent, and so may G and Q together.
StateScaling balance_state(Job *job, Matrix a, Matrix e, Matrix g, Matrix q);

// A := diag(rows) A diag(cols), where NULL stands for ones; and the same on a copy, absent if A is.
void scale_lines(const double *rows, Matrix a, const double *cols);
Matrix new_scaled(Job *job, const double *rows, Matrix a, const double *cols, Field field);

// ‖diag(rows) A diag(cols)‖_F.
double scaled_norm(Job *job, const double *rows, Matrix a, const double *cols);

double *new_reciprocals(Job *job, const double *values, Index count);

// The power of two within a factor √2 of x; 1 unless x is positive and finite.
static inline double nearest_power_of_two(double x) {
  return x > DBL_MIN && x < 0x1p1022 ? times_power_of_two(0.5, exponent_of(1.4142 * x)) : 1;
}
