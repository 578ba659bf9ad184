// The matrices and pencils that stand for a Riccati equation. All matrices of the problem are of
// one field.
#pragma once

#include "equations/doubling.h"
#include "equations/riccati.h"

// A − BR⁻¹Sᴴ, G = BR⁻¹Bᴴ and H = Q − SR⁻¹Sᴴ. Fails with NO_CONVERGENCE if R is singular.
RiccatiMap eliminate_inputs(Job *job, const RiccatiProblem *p);

// The same with E⁻¹A and E⁻¹GE⁻ᴴ: the equation without B, R, S and E that EᴴXE solves.
RiccatiMap standard_form(Job *job, const RiccatiProblem *p);

// H := E⁻ᴴHE⁻¹, unless E is absent.
void divide_by_descriptor(Job *job, Matrix e, Matrix h);

// A − BK with one rounding, for where E⁻¹ magnifies each in the poles.
Matrix new_exact_loop(Job *job, const RiccatiProblem *p, Matrix k);

// [A −G; −H −Aᴴ].
Matrix new_hamiltonian(Job *job, RiccatiMap form);

typedef struct {
  Matrix a, e;
} Pencil;

// The Euler–Lagrange equations in the state x and the costate XEx. The input is removed by a
// unitary transformation, so nothing is inverted (Van Dooren, 1981).
Pencil compressed_pencil(Job *job, const RiccatiProblem *p);

// The problem itself if it is continuous; else a continuous one with the same solutions, and the
// poles (λ − 1)/(λ + 1) (Xu, 2007).
RiccatiProblem in_continuous_time(Job *job, const RiccatiProblem *p);

// The map whose fixed points solve the continuous standard form, by the Cayley transform
// (λ + γ)/(λ − γ). Overwrites the form. Fails with NO_CONVERGENCE if γ is an eigenvalue.
void apply_cayley_transform(Job *job, RiccatiMap form, double gamma);

// Feedback makes some poles fast, and leaves others about as slow as the plant. This γ lies
// between.
static inline double shift_between(double plant, double loop) {
  return plant < loop ? larger(sqrt(plant) * sqrt(loop), loop / 32) : loop;
}

// Such a γ, somewhat beyond most eigenvalues of A, at the cost of a norm.
double rough_cayley_shift(Job *job, RiccatiMap form);

// The γ that keeps the rounding errors of the transform least (Chu, Fan and Lin, 2005).
double careful_cayley_shift(Job *job, RiccatiMap form);
