// The discrete Floquet transform (Van Dooren and Sreedhar, 1994), and the roots of a product.
//
// A system E_k x_{k+1} = A_k x_k is the product of A_0, E_0, A_1, … with alternating signs; without
// the E_k all signs are +. It has no bases, and is overwritten.
#pragma once

#include "base/scaled.h"
#include "periodic/null_staircase.h"

// A transform exists unless there is a mismatch.
typedef struct {
  Staircase infinite, zero; // in this order on the diagonal
  RankMismatch mismatch;
  bool mismatch_at_infinity;
} FloquetStructure;

// For `tolerance` see RankTest.
FloquetStructure floquet_structure(Job *job, PeriodicProduct *p, double tolerance);

// The rank condition that fails, in words that live in the arena.
const char *describe_mismatch(Job *job, const PeriodicProduct *p, FloquetStructure structure);

// In the order of `forms` in lib/periodic/floquet.ts. A complex system has only complex transforms.
typedef enum { REAL_IF_POSSIBLE, REAL_FORM, COMPLEX_FORM, DOUBLED_FORM } FloquetForm;

// A_k T_k = L_k A and E_k T_{k+1} = L_k E. Without the E_k, L_k is T_{k+1}, and E and L are absent.
typedef struct {
  Matrix a, e, *t, *left;
  Index period;
  double residual;  // of the worst column
  double condition; // of the worst T_k, with unit columns
  FloquetStructure structure;
  Scaled *multipliers;
} Floquet;

typedef struct {
  FloquetForm form;
  double tolerance;
  bool anchored; // T_0 is unitary, if no multiplier is 0 or ∞
} FloquetOptions;

// Fails with NO_SOLUTION if there is no transform of that form.
Floquet floquet_transform(Job *job, PeriodicProduct *p, FloquetOptions options);

// An R with Rᴷ = Π, and ‖Rᴷ − Π‖ / ‖Π‖. Fails with NO_SOLUTION if there is none.
Matrix product_root(Job *job, PeriodicProduct *p, FloquetOptions options, double *residual);
