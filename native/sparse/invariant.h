// The first half of SHIRA: a subspace that is invariant under W² and holds the wanted eigenvalues.
#pragma once

#include "sparse/ritz.h"
#include "sparse/shira.h"

// W²Q = QB, where Q is the basis and B has the pairs `ritz`.
typedef struct {
  Transform transform;
  Matrix basis;
  RitzPairs ritz;
  Index *nearest, count; // the wanted pairs, nearest first; a conjugate pair by its first
  double extent;         // the largest modulus of their eigenvalues
  double invariance;
  Index steps, restarts, factorizations;
} InvariantSubspace;

// The request's target is in the units of the polynomial, and in the first quadrant.
InvariantSubspace find_invariant_subspace(Job *job, const Linearization *w, NearestRequest request);

// The root of ν, or of its conjugate, in the first quadrant.
static inline Complex principal_root(Complex nu) { return c_sqrt(complex_of(nu.re, fabs(nu.im))); }

// From a target in the first quadrant to the nearest root of ν or of its conjugate.
static inline double distance_from(Complex target, Complex nu) {
  return c_abs(c_sub(principal_root(nu), target));
}
