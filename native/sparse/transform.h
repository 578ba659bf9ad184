// Rational functions of a large Hamiltonian matrix W that make its eigenvalues near ±σ and their
// conjugates the largest (Mehrmann and Watkins, 2000). All come from one sparse factorization.
#pragma once

#include "sparse/polynomial.h"

// W is never formed. It has the eigenvalues of a polynomial, through which it is inverted:
// (W − σ)⁻¹Z = unload(σ, Z, P(σ)⁻¹ load(σ, Z)). Both functions add to a zero result.
typedef struct Linearization {
  Polynomial p;
  Index half; // of the order of W
  void (*load)(Job *job, const struct Linearization *w, Complex sigma, Matrix z, Matrix b);
  void (*unload)(Job *job, const struct Linearization *w, Complex sigma, Matrix z, Matrix x,
                 Matrix result);
  const void *context;
  // The iteration works with the vectors [D·upper; D⁻¹·lower], a symplectic change of units.
  double *units;
  bool lower_is_eigenvector; // of P, in an eigenvector of W
  Index counted;             // how many leading entries of an eigenvector of P are reported
  int exponent;              // the problem's eigenvalues are those of P times 2^exponent
} Linearization;

typedef enum {
  R2, // (W − σ)⁻¹(W + σ)⁻¹, for a real or imaginary σ
  R1, // R₂(σ)R₂(σ̄)
  CAYLEY // (S + S⁻¹)/2 − I for the symplectic S₂ = (W − σ)⁻¹(W + σ), or S₁ if σ is not real
} TransformKind;

// A real skew-Hamiltonian operator.
typedef struct {
  const Linearization *w;
  TransformKind kind;
  Complex shift;
  SparseLu lu;
} Transform;

// Factors P(σ), and adjusts the units of W to the eigenvalues near σ.
Transform new_transform(Job *job, const Linearization *w, TransformKind kind, Complex shift);

// Y := the operator times Z, both real.
void apply_transform(Job *job, const Transform *t, Matrix z, Matrix y);

// Y := R₂(σ)Z for a real Z, whatever the kind. Y is complex unless σ² is real.
void apply_r2(Job *job, const Transform *t, Matrix z, Matrix y);

// True if two eigenvalues of W² can give one eigenvalue of the operator.
static inline bool is_two_to_one(TransformKind kind, Complex shift) {
  return kind == R1 || (kind == CAYLEY && shift.im != 0);
}

// The two eigenvalues of W², perhaps the same, that could have given the eigenvalue μ ≠ 0.
void preimages(const Transform *t, Complex mu, Complex squares[2]);

// The eigenvector x of P for sign · λ, from an eigenvector z of W² for λ². It is best conditioned
// for λ in the quadrant of σ.
void extract_eigenvector(Job *job, const Transform *t, Complex lambda, int sign, Matrix z,
                         Matrix x);
