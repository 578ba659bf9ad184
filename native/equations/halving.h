// Back substitution for a Sylvester equation in Schur form, periodic or not. Halving X in its
// longer direction puts nearly all the work into products (Jonsson and Kågström, 2002).
#pragma once

#include "base/matrix.h"

typedef struct {
  Index first, count;
} Range;

// A block of X.
typedef struct {
  Range rows, cols;
} Patch;

// An absent matrix has absent parts.
static inline Matrix part(Matrix a, Range rows, Range cols) {
  return is_present(a) ? block(a, rows.first, cols.first, rows.count, cols.count) : a;
}

typedef struct {
  Matrix row_form, column_form; // quasi-triangular; no cut goes through one of their 2×2 blocks
  const void *equation;
  // Finds a patch that has one diagonal block on each side, once all others have been passed on.
  void (*solve_patch)(Job *job, const void *equation, Patch patch);
  // Adds the share of a known patch to the right side of one with the same rows or columns.
  void (*pass_on)(Job *job, const void *equation, Patch known, Patch open);
} Halving;

void substitute_by_halves(Job *job, const Halving *halving);

// C += αLXRᴴ, for a known patch X and an open one C. An absent L or R is the identity.
void pass_on_term(Job *job, double alpha, Matrix l, Matrix x, Matrix r, Matrix c, Patch known,
                  Patch open);
