// Funnels whose effects outside the unfinished block of S wait for each other.
#pragma once

#include "hamiltonian/funnel.h"
#include "kernels/entrywise.h"

// Funnels of one side with s ≥ `first`. They have not reached X yet, nor the rows above `first` of
// an unfactored S, for these take many funnels together at less cost.
enum { MOST_DELAYED = 8 };
typedef struct {
  ShhSide side;
  Index first, count;
  Funnel funnels[MOST_DELAYED];
} Backlog;

void delayed_funnel(Job *job, Backlog *backlog, Matrix v, Index s);

// Gives the side what it is owed, and the folded G the same rotations on its rows (LEFT) or its
// columns. The first `first` of its other lines are zero there, and are left out.
void settle_backlog(Job *job, const Backlog *backlog, Side side, Matrix g);
