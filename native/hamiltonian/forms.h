// A skew-Hamiltonian/Hamiltonian pencil as two forms. K = JᵀS is skew and G = JᵀH is symmetric, and
// the transformations that keep the structure are just the congruences XᴴKX and XᴴGX.
#pragma once

#include "hamiltonian/shh.h"

typedef struct {
  Matrix k, g;
  bool is_skew; // G is skew too: the second matrix of the pencil is skew-Hamiltonian
} Forms;

// Overwrites S and H by their forms, made exactly skew-Hermitian and Hermitian.
Forms forms_of(ShhPencil pencil);

// The pencil 2^−k DKD, 2^−g DGD with D = diag(2^lines[i]). Its eigenvalues are 2^(k − g) times the
// original ones, and D takes its deflating subspaces back.
typedef struct {
  int *lines;
  int k, g;
  bool is_uniform; // D = I
} Scaling;

// Brings the largest entries of both forms near 1 and, if asked to balance, makes the rows about
// equally long.
Scaling scaling_of(Job *job, Forms forms, bool balance);

// target := 2^−exponent DFD.
void copy_scaled_form(Job *job, Matrix form, const int *lines, int exponent, Matrix target);

// Replaces Q by an orthonormal basis of the range of DQ, accurate in its small rows too.
void unscale_basis(Job *job, Scaling scaling, Matrix q);
