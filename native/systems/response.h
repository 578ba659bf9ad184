// The value of a transfer function: quickly from a Hessenberg form (Laub, 1981), or to full
// accuracy from the data as given.
#pragma once

#include "systems/state_space.h"

// A copy with A upper Hessenberg and E upper triangular, by orthogonal transformations.
StateSpace new_hessenberg_system(Job *job, StateSpace system);

// The eigenvalues of A − sE for a system in that form.
Complex *new_poles(Job *job, StateSpace hessenberg);

// The complex G := G(s), in O(n²) for each input. Returns false if s is a pole.
bool evaluate_response(Job *job, StateSpace hessenberg, Complex s, Matrix g);

// ‖D‖ + ‖C‖‖B‖ / ‖sE − A‖ for |s| = modulus. A smaller G(s) comes about by cancellation.
double size_of_terms(Job *job, StateSpace system, double modulus);

// ‖G‖₂ at a finite frequency, in O(n³), by iterative refinement in twice the working precision. It
// is ∞ where sE − A is singular, or so nearly that the refinement diverges.
double refined_gain(Job *job, StateSpace system, double frequency);

// By how much det(sE − A) magnifies relative errors in the entries of A and E. It is near 1/ε at a
// pole, whatever the scales of the states, and however small the pole. 0 stands for any value that
// is far from that.
double determinant_condition(Job *job, StateSpace system, Complex s);
