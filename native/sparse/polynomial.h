// Sparse matrix polynomials whose eigenvalues come in pairs ±λ.
#pragma once

#include "sparse/lu.h"

// P(λ) = P₀ + λP₁ + λ²P₂ is real, with P(−λ) = ΠP(λ)ᵀΠ. The permutation Π exchanges the first
// `exchanged` lines with the next as many, which lets P have a full diagonal.
typedef struct {
  Sparse coefficients[3];
  Index degree, order, exchanged;
  double norms[3]; // lower bounds on their 2-norms
  Analysis plan;   // of all their entries together
} Polynomial;

Polynomial new_polynomial(Job *job, const Sparse *coefficients, Index degree, Index exchanged);

// X := ΠX.
void exchange_lines(const Polynomial *p, Matrix x);

// The factors of P(σ), which are real if σ is.
SparseLu factor_at(Job *job, const Polynomial *p, Complex sigma);

// B := P(sign · σ)⁻¹B, given the factors of P(σ).
void solve_at(Job *job, const Polynomial *p, const SparseLu *lu, int sign, Matrix b);
