// What a sparse factorization can know from the pattern alone.
#pragma once

#include "sparse/matrix.h"

// A supernode: consecutive steps of the elimination that share one dense frontal matrix.
typedef struct {
  Line first, pivots; // its steps
  Line border;        // how many later steps they touch
  Line children;      // how many supernodes pass their Schur complements to it
  Index first_entry;  // of those that it assembles; they end where the next supernode's begin
} Supernode;

// In multiplications, with an allowance for moving the front.
static inline double elimination_cost(Supernode node) {
  double border = node.border, size = border + node.pivots;
  return (size * size * size - border * border * border) / 3 + 16 * size * size;
}

// Entry `source` of the matrix, whose row and column are numbered by their steps.
typedef struct {
  Line row, col, source;
} PlacedEntry;

// A plan for the pattern of A + Aᵀ. The sizes hold as long as no pivot is delayed.
typedef struct {
  Sparse pattern;
  Line *sequence;        // the row and column of each step
  Supernode *supernodes; // each after all its descendants, and then one that only ends the entries
  Index count;
  PlacedEntry *entries;
  double factor_entries, stack_entries, operations;
  Index largest_front;
} Analysis;

// The values of the square `pattern` are not read.
Analysis sparse_analyse(Job *job, Sparse pattern);
