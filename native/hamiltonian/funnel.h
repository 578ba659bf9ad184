// The rotations that move the weight of a vector to one index, while a side keeps S triangular.
#pragma once

#include "hamiltonian/side.h"

// In folded indices: a chain from each end to the middle, the plane (n − 1, 2n − 1) together with a
// chain back through the second half, and a chain back through the first.
enum { FIRST_INWARD, SECOND_INWARD, SECOND_OUTWARD, FIRST_OUTWARD, FUNNEL_CHAINS };
typedef struct {
  Chain chains[FUNNEL_CHAINS];
} Funnel;

// A chain on the second half, from the indices 0 to n − 1 of that half to folded ones, or back.
static inline Chain refolded(Chain chain, Index n) {
  return (Chain){chain.rotations, 2 * n - 1 - chain.first, -chain.step, chain.count};
}

static inline Chain past_the_middle(const Funnel *w) {
  return subchain(w->chains[SECOND_OUTWARD], 1, w->chains[FIRST_OUTWARD].count);
}

// The plane (n − 1, 2n − 1) needs no repair: the 2×2 core of S there is a multiple of I, and only
// the last columns of A and D mix.
void rotate_middle(Matrix a, Matrix d, Index rows, Rotation g);

// Rotates the side so that the folded column v, on which the rotations act as on rows, has all its
// weight from the indices s to n − 1 and n + s to 2n − 1 at index n + s. The chains are new.
Funnel funnel(Job *job, ShhSide side, Matrix v, Index s);

// v := Wᵀv and v := Wv, where W is the product of a funnel's rotations.
void funnel_vector(const Job *job, Matrix v, const Funnel *w);
void unfunnel_vector(const Job *job, Matrix v, const Funnel *w);
