// A pencil with simple imaginary eigenvalues has no structured Schur form, but the pencil of twice
// its order, λ diag(S, S) − diag(H, −H), always has. The URV decomposition all but gives it:
//
//   A = diag(A, B),    D = diag(D, F),    B = [0 C₁; −C₂ 0],    F = [0 V; Vᵀ 0].
#pragma once

#include "hamiltonian/schur_pencil.h"
#include "hamiltonian/urv.h"
#include "kernels/entrywise.h"

// The structured Schur form of the double pencil, tagged by the roots of `new_roots`. Its X starts
// as [L₁ R₁ L₂ R₂], which is √2 times the upper half of the whole transformation: it takes a
// deflating subspace of the double pencil to that of λS − H with the same eigenvalues. The lower
// half, its second X if asked for, takes it to the one with the opposite eigenvalues.
SchurPencil new_double_pencil(Job *job, const Urv *urv, const Scaled *roots, bool with_unstable);

// diag(first, second), absent if they are, and [0 upper; sign · op(lower) 0], with the indices in
// the order 0, n, 1, n + 1, ….
Matrix new_shuffled_diagonal(Job *job, Matrix first, Matrix second);
Matrix new_shuffled_antidiagonal(Job *job, Matrix upper, double sign, Op op, Matrix lower);
