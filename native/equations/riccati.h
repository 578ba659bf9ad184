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
} RiccatiProblem;

// In the order of `methods` in lib/equations/riccati.ts.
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
} RiccatiOptions;

typedef struct {
  Matrix x, k;            // u = −Kx; with G there is no K
  Complex *poles;         // of A − BK − λE
  double residual;        // the norm of the left side over the sum of the norms of its terms
  double error;           // an estimate of ‖X − X_exact‖ / ‖X_exact‖
  bool on_boundary;       // a pole cannot be told from the boundary of stability
  RiccatiMethod method;   // the one that gave X
  int steps, refinements; // of that method, if it iterates, and of Newton's
} RiccatiSolution;

// The stabilizing solution, verified. The problem is left as it is. It warns BOUNDARY_POLE and
// ILL_CONDITIONED, and fails with NO_SOLUTION, naming the mode at fault, or with NO_CONVERGENCE.
RiccatiSolution solve_riccati(Job *job, RiccatiProblem problem, RiccatiOptions options);
