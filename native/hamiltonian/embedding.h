// A complex pencil λS − H as the real skew-Hamiltonian/skew-Hamiltonian pencil of twice its order,
// in which [x −y; y x] stands for each entry x + iy of S, or Z, and of iH (Benner, Byers, Mehrmann
// and Xu, 2002). An eigenvalue μ of its leading pencil gives λ = −iμ, so a real μ, which real
// arithmetic keeps real, is an imaginary λ.
#pragma once

#include "hamiltonian/schur_pencil.h"
#include "hamiltonian/skew_pencil.h"

// A G that is skew already is embedded as it is.
Forms new_embedded_forms(Job *job, Forms forms);
Scaling new_embedded_scaling(Job *job, Scaling scaling, Index order);

// The complex Schur form, with the eigenvalues −iμ; see `new_tagged_pencil`.
SchurPencil new_complex_pencil(Job *job, const SkewSchur *form, bool with_unstable);
