// Householder reflectors P = I − τvvᴴ with τ real, so that P = Pᴴ = P⁻¹ in both fields.
#pragma once

#include "kernels/entrywise.h"

// Overwrites the column x by the v, with v₀ = 1, for which Px = βe₀; returns τ and sets β. If x is
// a multiple of e₀ already, then τ = 0.
double make_reflector(Job *job, Matrix x, Complex *beta);

// A := PA (LEFT) or A := AP (RIGHT).
void apply_reflector(Job *job, Side side, Matrix v, double tau, Matrix a);

// P₀P₁⋯ = I − VTVᴴ with T upper triangular (Schreiber and Van Loan, 1989).
typedef struct {
  Matrix v, t;
} BlockReflector;

// Gathers the reflectors whose vectors are the columns of V, which it keeps.
BlockReflector block_reflector_of(Job *job, Matrix v, const double *tau);

// Gathers the reflectors whose vectors lie below the diagonal of `packed`, with v₀ = 1 left out.
BlockReflector new_block_reflector(Job *job, Matrix packed, const double *tau);

// A := op(P₀P₁⋯) A (LEFT) or A := A op(P₀P₁⋯) (RIGHT), for op PLAIN or ADJOINT.
void apply_block_reflector(Job *job, Side side, Op op, BlockReflector p, Matrix a);
