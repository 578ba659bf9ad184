// From the URV decomposition to the eigenvalues. Which of them lie on the imaginary axis is decided
// here, once: recomputing that later from rounded blocks would move them off it.
#pragma once

#include "hamiltonian/forms.h"
#include "hamiltonian/urv.h"

// One root λ of each −π, in diagonal order: the one with Re λ > 0, else with Im λ ≥ 0, or ∞. The
// norms are the Frobenius norms of the forms that were decomposed. Fails with SINGULAR_PENCIL.
Scaled *new_roots(Job *job, const Urv *urv, double k_norm, double g_norm);

// True if the pair ±λ is finite and off the imaginary axis.
static inline bool is_off_axis(Scaled root) {
  return root.mantissa.re != 0 && !scaled_is_infinite(root);
}

// Fails with SINGULAR_PENCIL if λK − G is singular to working precision wherever it is tried. The
// QZ iteration alone can miss that, because roundoff makes any such pencil regular.
void require_regular(Job *job, Forms forms, Scaling scaling);

// The 2n eigenvalues of the unscaled pencil: first each −λ, then each λ.
void unscale_roots(Job *job, const Scaled *roots, Index n, Scaling scaling, Complex *eigenvalues);
