// An approximate X with its gain and residual, and the equation linearized there.
#pragma once

#include "equations/doubling.h"
#include "equations/riccati/equation.h"
#include "kernels/doubled.h"

typedef struct {
  Doubled x;
  Matrix k;                     // with G, this is GXE
  Matrix closed_loop;           // A − BK
  Matrix residual;              // the left side of the equation
  Matrix weight;                // W = R, or R + BᴴXB; absent with G
  Doubled inverse_weight;       // its low part is in use only if W is `stiff`
  bool stiff;                   // W is too ill-conditioned for working precision
  bool fixed_gain;              // K was given, and is not derived from X
  double gain_error;            // what rounding W may have done to K
  double terms, balanced_terms; // the sum of the norms of the terms, before and after balancing
  double natural_size;          // of an X whose terms do not cancel
} Iterate;

// Room for an iterate, with X = 0. Its gain is kept in `k`, if that is present.
Iterate new_iterate(Job *job, const Equation *eq, Matrix k);

// Derives the rest from X, in doubled precision. Returns false if W is singular or X not finite.
bool evaluate_iterate(Job *job, const Equation *eq, Iterate *it);

// The equation for X − X₀, where X₀ is the iterate. Its matrices are views of the iterate's.
RiccatiProblem shifted_problem(const Equation *eq, const Iterate *it);

// To first order, what adding N to X adds to K; and A − BK for any K.
Matrix new_gain_change(Job *job, const Equation *eq, const Iterate *it, Matrix n);
void close_loop(Job *job, const Equation *eq, Matrix k, Matrix closed_loop);

// The pencil_size of the plant, and of what a cross term adds to it in continuous time. A closed
// loop that is much smaller is what cancellation has left.
double open_loop_size(Job *job, const Equation *eq, const Iterate *it);

// result += ℒ(N), where ℒ(N) = A_cᴴNE + EᴴNA_c or A_cᴴNA_c − EᴴNE for the closed loop A_c.
void add_linearized(Job *job, const Equation *eq, const Iterate *it, Matrix n, Matrix result);

// How ℒ is inverted: by summing a series, which is fast and proves A_c stable, until that has
// failed once; from then on in Schur form.
typedef struct {
  bool in_schur_form;
  double inverse_norm;  // a rough ‖ℒ⁻¹‖; like the next two, infinite in Schur form
  double amplification; // that, times the size of the terms that make up ℒ
  double accuracy;      // the relative error of the latest solution
  double margin;        // in Schur form: the least margin of stability, relative to A_c
  // The matrix of the latest series, with its squares and about the sum of the norms of its powers.
  // They serve again while the closed loop hardly moves. Small equations keep none.
  Matrix base;
  Squares squares;
  double sum_of_powers;
} Linearization;

Linearization new_linearization(Job *job, const Equation *eq, bool in_schur_form);

// Overwrites the Hermitian C by the N with ℒ(N) + C = 0.
void solve_linearized(Job *job, const Equation *eq, const Iterate *it, Linearization *how,
                      Matrix c);
