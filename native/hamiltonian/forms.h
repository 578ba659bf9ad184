// A skew-Hamiltonian/Hamiltonian pencil as two forms. K = JᵀS is skew and G = JᵀH is symmetric, and
// the transformations that keep the structure are just the congruences XᴴKX and XᴴGX.
#pragma once

#include "hamiltonian/shh.h"

typedef struct {
  Matrix k, g;  // K is absent if S = I
  bool is_skew; // G is skew too: the second matrix of the pencil is skew-Hamiltonian
  Matrix z;     // if S is factored: K = ZᴴJᵀZ, and K serves only to scale and to check
  int shift;    // the form of S is 2^shift K, and its factor 2^(shift/2) Z
} Forms;

// The forms, made exactly Hermitian or skew-Hermitian. They overwrite the pencil, unless one of its
// matrices has to be made complex.
Forms forms_of(Job *job, ShhPencil pencil, bool is_skew);

// K, made anew if it is absent.
Matrix full_k(Job *job, Forms forms);

// The pencil 2^−k DKD, 2^−g DGD with D = diag(2^lines[i]). Its eigenvalues are 2^(k − g) times the
// original ones, and D takes its deflating subspaces back.
typedef struct {
  int *lines;
  int k, g;
  bool is_uniform; // D = I
  int *rows;       // diag(2^rows[i]) ZD is a factor of 2^−k DKD
} Scaling;

// Brings the largest entries of both forms near 1 and, if asked to balance, makes the rows about
// equally long. If S = I, then D is symplectic and k = 0.
Scaling scaling_of(Job *job, Forms forms, bool balance);

// target := 2^−exponent DFD.
void copy_scaled_form(Job *job, Matrix form, const int *lines, int exponent, Matrix target);

// The scaled factor, as a new matrix.
Matrix new_scaled_factor(Job *job, Matrix z, Scaling scaling);

// The scaling whose D takes the range of the scaled Z back.
Scaling companion_scaling(Job *job, Scaling scaling, Index order);

// A := 2^exponent A for a result, with a warning if that overflows.
void unscale_result(Job *job, int exponent, Matrix a);

// Replaces Q by an orthonormal basis of the range of DQ, accurate in its small rows too.
void unscale_basis(Job *job, Scaling scaling, Matrix q);
