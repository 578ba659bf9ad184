// Feedback from the last one or two states of a periodic Schur form. It changes only the last
// columns, so the form stays triangular and only the last multipliers move.
#pragma once

#include "equations/periodic/multipliers.h"

typedef struct {
  CoreSchur form;  // of the closed loop so far
  const Matrix *b; // in the system's own coordinates, as the gains are
  Matrix *gains;
} Assignment;

// Moves the last multiplier, which is a 1×1 block, to the pole.
void assign_last(Job *job, Assignment *a, Scaled pole);

// Of a real form: moves the last two multipliers to the pole and its conjugate.
void assign_last_pair(Job *job, Assignment *a, Complex pole);

// Of a real form: makes the 2×2 block at its end into two 1×1 blocks, of the same modulus.
void split_last_pair(Job *job, Assignment *a);

// Exchanges two blocks as swap_blocks does, but fails with NO_CONVERGENCE if it cannot.
void exchange_blocks(Job *job, Assignment *a, Index first, Index upper, Index lower);
