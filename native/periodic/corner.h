// The 1×1 and 2×2 diagonal blocks of a product in Hessenberg-triangular form, multiplied out beyond
// the range of double.
#pragma once

#include "base/scaled.h"
#include "periodic/product.h"

// The product of the entries (i, i): finite, 0, ∞ or 0/0.
Scaled diagonal_product(const PeriodicProduct *p, Index i);

// The block at (i, i) of HR, where H is the Hessenberg factor and R the product of the others,
// which must have no zero on the diagonal there. If H has the sign −, HR is the inverse product.
typedef struct {
  Scaled m11, m12, m21, m22;
  Scaled r22; // which gives the entry below the block: H(i + 2, i + 1) r22
} Corner;

Corner corner_at(const PeriodicProduct *p, Index i);

// A corner's eigenvalues are m22 + δ ± root, with δ = (m11 − m22)/2 and root² = δ² + m12 m21.
typedef struct {
  Scaled nearer, farther; // from m22
  Scaled gap;             // m11 − nearer, free of cancellation
  bool conjugate;         // a real corner with eigenvalues that are not
} CornerSpectrum;

CornerSpectrum corner_spectrum(Corner m, Field field);
