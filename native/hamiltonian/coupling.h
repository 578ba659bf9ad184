// The main step of the generalized symplectic URV decomposition.
#pragma once

#include "hamiltonian/side.h"

// G = LᵀJᵀHR, folded, takes the rotations of L on its rows and those of R on its columns. Funnels
// clear its columns and rows in turn, until it is [0 −C₂ᵀ; C₁ V] with C₂ upper Hessenberg.
void reduce_coupling(Job *job, ShhSide left, ShhSide right, Matrix g);
