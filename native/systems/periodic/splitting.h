// The splitting of a periodic descriptor system into a part that runs forward in time and one that
// runs backward (Fan, 2004).
#pragma once

#include "equations/periodic/staircase.h"

// The system (L_kE_kR_{k+1}, L_kA_kR_k, L_kB_k, C_kR_k), with these `left` and `right` matrices.
typedef struct {
  PeriodicSystem system;
  Matrix *left, *right;
} SystemPart;

// Room for a part whose system has the same members as this one.
SystemPart new_system_part(Job *job, PeriodicSystem s);

typedef struct {
  bool regular;         // if not, nothing else is set
  SystemPart causal;    // its E_k are nonsingular, or absent if the system's are
  SystemPart noncausal; // its A_k are upper triangular and nonsingular
  // So many factors A_k⁻¹E_k of the noncausal part in a row, and no fewer, always give 0.
  Index lookahead;
  // The spectral projectors are left_completion_k · L_k and R_k · right_completion_k, with the L_k
  // and R_k of the causal part.
  Matrix *left_completion, *right_completion;
  // The system after scaling and unitary transformations. Rounding errors in the parts are relative
  // to its norms; in the noncausal B, to `growth` times that of its B.
  PeriodicSystem whole;
  double growth;
} Splitting;

// E_k may be singular, rectangular or absent. Singular values up to `tolerance` times the norm of
// their matrix count as zero. Overwrites the system.
Splitting split_system(Job *job, PeriodicSystem s, double tolerance);

// The same, but fails with SINGULAR_PENCIL unless the system is regular.
Splitting split_regular_system(Job *job, PeriodicSystem s, double tolerance);

// How many periods the lookahead spans: the index of nilpotency of the noncausal monodromy.
static inline Index descriptor_index(const Splitting *parts) {
  return (parts->lookahead + parts->whole.period - 1) / parts->whole.period;
}

// The views (A_k, E_k, B_k) in reverse time, in which a noncausal system is causal.
PeriodicSystem reversed_system(Job *job, PeriodicSystem s);

// The direct sum, with the states and the equations of `first` first. Neither E nor B nor C may be
// absent from one alone, unless the second has no states.
SystemPart new_direct_sum(Job *job, SystemPart first, SystemPart second);

// How far the E and the A of `part` are from those that its left and right matrices make of the
// system, relative to the norms of the factors.
double transformation_residual(Job *job, PeriodicSystem s, SystemPart part);
