// The eigenvectors of the imaginary eigenvalues of a real pencil, from its URV decomposition (Jiang
// and Voigt, 2013). If ωAv₁ = C₁v₂ and ωBv₂ = C₂v₁, then R₁v₂ − iL₁v₁ belongs to iω. So all the
// work is real, and the two parts cannot cancel.
#pragma once

#include "hamiltonian/urv.h"

// The roots iω with ω > 0, ascending, and a unit eigenvector for each. They are found by back
// substitution, which, unlike reordering, cannot be refused.
typedef struct {
  Scaled *roots;
  Matrix vectors;
} UrvEigenvectors;

UrvEigenvectors urv_eigenvectors(Job *job, const Urv *urv, const Scaled *roots);

ImaginaryEigenvectors find_imaginary_eigenvectors(Job *job, Forms forms, Scaling scaling);
