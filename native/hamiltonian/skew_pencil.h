// The Schur form of a real skew-Hamiltonian/skew-Hamiltonian pencil λS − N (Patel, 1993; Benner,
// Byers, Mehrmann and Xu, 2002). One side X makes S triangular and JXᵀJᵀNX = [B F; 0 Bᵀ], with B
// quasi-triangular. The pencil has each eigenvalue of BA⁻¹ twice.
#pragma once

#include "base/scaled.h"
#include "hamiltonian/side.h"

typedef struct {
  ShhSide side; // unfolded
  Matrix b, f;
  Scaled *eigenvalues; // of BA⁻¹, in diagonal order
} SkewSchur;

// Continues from a first side as `generalized_urv` does, with a skew G.
SkewSchur skew_pencil_schur(Job *job, ShhSide side, Matrix g);
