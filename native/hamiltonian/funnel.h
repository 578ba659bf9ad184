// The rotations that move the weight of a vector to one index, while a side keeps S triangular.
#pragma once

#include "hamiltonian/side.h"
#include "kernels/entrywise.h"

// In folded indices: a chain from each end to the middle, the plane (n − 1, 2n − 1) together with a
// chain back through the second half, and a chain back through the first.
enum { FIRST_INWARD, SECOND_INWARD, SECOND_OUTWARD, FIRST_OUTWARD, FUNNEL_CHAINS };
typedef struct {
  Chain chains[FUNNEL_CHAINS];
} Funnel;

// Rotates the side so that the folded column v, on which the rotations act as on rows, has all its
// weight from the indices s to n − 1 and n + s to 2n − 1 at index n + s. The chains are new.
Funnel funnel(Job *job, ShhSide side, Matrix v, Index s);

// v := Wᵀv and v := Wv, where W is the product of a funnel's rotations.
void funnel_vector(Matrix v, const Funnel *w);
void unfunnel_vector(Matrix v, const Funnel *w);

// Funnels of one side with s ≥ `first`. They have not reached X yet, nor the rows above `first` of
// an unfactored S, for these take many funnels together at less cost.
enum { MOST_DELAYED = 8 };
typedef struct {
  ShhSide side;
  Index first, count;
  Funnel funnels[MOST_DELAYED];
} Backlog;

void delayed_funnel(Job *job, Backlog *backlog, Matrix v, Index s);

// Gives the side what it is owed, and A the same rotations on its rows (LEFT) or its columns.
void settle_backlog(Job *job, const Backlog *backlog, Side side, Matrix a);
