// The algebraic Riccati equations of continuous and discrete time,
//
//   AᴴXE + EᴴXA − (EᴴXB + S)R⁻¹(BᴴXE + Sᴴ) + Q = 0,
//   AᴴXA − EᴴXE − (AᴴXB + S)(R + BᴴXB)⁻¹(BᴴXA + Sᴴ) + Q = 0.
#pragma once

#include "base/matrix.h"
#include "equations/time_domain.h"

// Q, R and G are Hermitian and may be indefinite; the fields may be mixed. S and E may be absent.
// In continuous time G = BR⁻¹Bᴴ may stand in place of B, R and S.
typedef struct {
  TimeDomain domain;
  Matrix a, b, q, r, s, e, g;
  bool is_filter; // the data are the adjoints of a filter's, whose terms the messages then use
} RiccatiProblem;

// In the order of `methods` in lib/equations/options.ts.
typedef enum {
  RICCATI_AUTO,
  RICCATI_DOUBLING,
  RICCATI_SCHUR,
  RICCATI_QZ,
  RICCATI_STRUCTURED,
  RICCATI_SIGN,
  RICCATI_DISC,
  RICCATI_GENERALIZED_DOUBLING,
  RICCATI_LOW_RANK_DOUBLING,
  RICCATI_MODIFIED_DOUBLING,
  RICCATI_DESCRIPTOR_DOUBLING
} RiccatiMethod;

typedef enum { REFINE_AUTO, REFINE_NONE, REFINE_EXTENDED } Refinement;

// All zeros are the defaults.
typedef struct {
  RiccatiMethod method;
  Refinement refine;
  bool unbalanced;
  double shift; // γ of the Cayley transform; 0 lets the method choose
  bool with_condition, with_dual;
  // For another solution than the stabilizing one; only the Schur and QZ methods find those.
  bool antistabilizing;
  const Complex *poles; // the n eigenvalues of riccati_spectrum that the closed loop is to have
} RiccatiOptions;

typedef struct {
  Matrix x, k;      // u = −Kx; with G there is no K
  Matrix dual;      // if asked for: the Y of the equation with Aᴴ, Eᴴ, and G and Q exchanged
  Complex *poles;   // of A − BK − λE
  double residual;  // the norm of the left side over the sum of the norms of its terms
  double error;     // an estimate of ‖X − X_exact‖ / ‖X_exact‖
  double condition; // of X, for changes of the balanced data in norm; 0 unless it was estimated
  bool on_boundary; // a pole cannot be told from the boundary of stability
  RiccatiMethod method;   // the one that gave X
  int steps, refinements; // of that method, if it iterates, and of Newton's
} RiccatiSolution;

// The stabilizing solution, verified. The problem is left as it is. It warns BOUNDARY_POLE,
// ILL_CONDITIONED and DIGITS_LOST, and fails with NO_SOLUTION, naming the mode at fault, with
// SINGULAR_PENCIL or with NO_CONVERGENCE.
RiccatiSolution solve_riccati(Job *job, RiccatiProblem problem, RiccatiOptions options);

// The 2n eigenvalues of the Hamiltonian or symplectic pencil, of which each solution takes half.
Complex *riccati_spectrum(Job *job, RiccatiProblem problem);

// Orthonormal bases [U₁; U₂] of its two deflating subspaces. If X exists, the stable one has
// U₂ = XEU₁.
typedef struct {
  Matrix stable, unstable;
  Complex *eigenvalues; // of the stable one
  double residual;      // how far the images of a basis are from spanning one space
  int steps;
} RiccatiSubspaces;

// By RICCATI_QZ, RICCATI_DISC or RICCATI_GENERALIZED_DOUBLING. In discrete time E may be singular.
RiccatiSubspaces riccati_subspaces(Job *job, RiccatiProblem problem, RiccatiOptions options);
