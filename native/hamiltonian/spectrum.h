// From the condensed forms to the eigenvalues. Which of them lie on the imaginary axis is decided
// here, once: recomputing that later from rounded blocks would move them off it.
#pragma once

#include "hamiltonian/forms.h"
#include "hamiltonian/skew_pencil.h"
#include "hamiltonian/urv.h"

// The Frobenius norms of what was decomposed: of K, or of Z if S is factored, or 0 if S = I; and of
// G.
typedef struct {
  double s, g;
} Norms;

// One root λ of each −π, in diagonal order: the one with Re λ > 0, else with Im λ ≥ 0, or ∞. Fails
// with SINGULAR_PENCIL.
Scaled *new_roots(Job *job, const Urv *urv, Norms norms);

// Likewise makes the eigenvalues of a skew pencil exactly 0, ∞ or real where they are so to
// roundoff.
void settle_skew_eigenvalues(Job *job, SkewSchur *form, Norms norms);

// True if the pair ±λ is finite and off the imaginary axis.
static inline bool is_off_axis(Scaled root) {
  return root.mantissa.re != 0 && !scaled_is_infinite(root);
}

// Fails with SINGULAR_PENCIL if λK − G is singular to working precision wherever it is tried. The
// QZ iteration alone can miss that, because roundoff makes any such pencil regular.
void require_regular(Job *job, Forms forms, Scaling scaling);

// An eigenvalue of the scaled pencil as one of the given pencil.
Scaled unscaled_eigenvalue(Scaled lambda, Forms forms, Scaling scaling);

// The nearest doubles, with a warning if that turns one into 0 or ∞.
void round_eigenvalues(Job *job, const Scaled *values, Index count, Complex *rounded);
