// QR steps with perfect shifts, by the eigenvector method (Mastronardi and Van Dooren, 2018).
//
// An eigenvalue of a real matrix that is not real stands for its pair, and gives a double step.
// All sizes are relative to ‖H‖_F.
#pragma once

#include "base/matrix.h"

// The least Hessenberg perturbation that makes x an exact eigenvector, and the least of any form.
typedef struct {
  double certificate, residual;
  bool perfect;
} Certificate;

Certificate perfect_shift_certificate(Job *job, Matrix h, Complex eigenvalue, Matrix x);

typedef struct {
  Complex eigenvalue; // as it was deflated
  Index count;        // of the eigenvalues that were, 1 or 2
  double certificate;
  // What the step left below the Hessenberg form, on the subdiagonal after the leading block, and
  // between that block's eigenvalue and the shift. They are cleared only if the step is perfect.
  double below, subdiagonal, shift_error;
  bool perfect;
} ShiftStep;

// H := QᴴHQ, with the eigenvalue in the leading block; Q starts as I. The eigenvector x may be
// absent, and is used only if it is certified. Fails with NO_SOLUTION if λ is no eigenvalue.
ShiftStep perfect_shift_step(Job *job, Matrix h, Complex eigenvalue, Matrix x, bool balance,
                             Matrix q);

// A := QᴴAQ with the given eigenvalues, as many as fit, on the diagonal in their order, and a
// Hessenberg matrix after them. Q starts as I. Writes what was deflated, with both members of a
// pair, to `deflated`, and returns their number.
Index schur_from_eigenvalues(Job *job, Matrix a, const Complex *eigenvalues, Index count, Matrix q,
                             Complex *deflated);
