// The Schur form and the multipliers of the pairs (E_k, A_k), also where the dimensions vary.
#pragma once

#include "equations/periodic/system.h"
#include "equations/wording.h"
#include "periodic/schur.h"

// With n the fewest states, all but n multipliers vanish for lack of room. Unitary V_k and Z_k
// split them off from a core of the constant order n, which is in Schur form (Varga, 1999):
//
//   V_kᴴA_kZ_k = [∗ ∗; 0 T_k],     V_kᴴE_kZ_{k+1} = [∗ ∗; 0 S_k].
typedef struct {
  PeriodicProduct core; // T_0, S_0, T_1, …; its bases are the last n columns of Z_0, V_0, Z_1, …
  Index per_step;       // 2, or without E 1: then there is no S_k, and V_k is Z_{k+1}
  Scaled *multipliers;  // of the core, in diagonal order
  Matrix *null_bases;   // the other columns of Z_k
} CoreSchur;

static inline Index core_period(const CoreSchur *f) { return f->core.period / f->per_step; }
static inline Matrix core_a(const CoreSchur *f, Index k) {
  return f->core.factors[f->per_step * k];
}
static inline Matrix core_e(const CoreSchur *f, Index k) {
  return f->per_step == 2 ? f->core.factors[2 * k + 1] : no_matrix();
}
static inline Matrix state_basis(const CoreSchur *f, Index k) {
  return f->core.bases[f->per_step * k];
}
static inline Matrix equation_basis(const CoreSchur *f, Index k) {
  return f->core.bases[next_in_period(&f->core, f->per_step * k)];
}

// Entry (i, j) of S_k, which without E is I.
static inline Complex core_e_entry(const CoreSchur *f, Index k, Index i, Index j) {
  return f->per_step == 2 ? entry(core_e(f, k), i, j) : c_real(i == j);
}

// Overwrites A and E, which hold the core afterwards.
CoreSchur core_schur(Job *job, PeriodicSystem s, SchurGoal goal);

// The same for the pairs of a Riccati equation, with 2n_k columns and n_k + n_{k+1} rows. Their
// surplus multipliers are half zero and half infinite, and the core lies between the two kinds.
CoreSchur symplectic_core_schur(Job *job, PeriodicSystem s, SchurGoal goal);

// The n_0 eigenvalues of E_{K−1}⁻¹A_{K−1} ⋯ E_0⁻¹A_0, by descending modulus.
typedef struct {
  Scaled *values;
  Index count;
} Multipliers;

// Leaves the system as it is.
Multipliers find_multipliers(Job *job, PeriodicSystem s);

// The largest modulus; 0 if there are none, NaN for 0/0.
double spectral_radius(Multipliers m);

// A multiplier whose modulus is within this of 1 cannot be told from one on the unit circle.
double circle_tolerance(PeriodicSystem s);

// For messages, also beyond the range of double.
Spelled spell_multiplier(Scaled multiplier);
