// Unitary T-symplectic reflectors. Such a matrix is [U₁ U₂; −Ū₂ Ū₁]: a unitary matrix of
// quaternions, or of complex numbers if it is real. So one Householder reflector of that field
// does the work of the usual two double reflectors and a rotation, in one pass over the data.
//
// The indices are interleaved, j at 2j and n + j at 2j + 1, so that what remains of a reduction
// is a trailing block.
#pragma once

#include "kernels/reflector.h"

// Takes the rows (LEFT) or the columns (RIGHT) of A to the interleaved order, and back.
void interleave(Job *job, Side side, Matrix a);
void deinterleave(Job *job, Side side, Matrix a);

// y := Jᵀx̄ for columns. A unitary T-symplectic matrix commutes with this map.
void copy_partner(Matrix x, Matrix y);

// An empty product of reflectors, with room for `capacity` of them.
BlockReflector new_symplectic_block(Job *job, Index order, Index capacity, Field field);

// Appends to P the reflector that acts on the last x.rows indices, and whose adjoint takes the
// column x to a multiple of the first of them. Returns it alone, on those indices: I − VTVᴴ, with
// two columns in V.
BlockReflector append_symplectic_reflector(Job *job, BlockReflector *p, Matrix x);
