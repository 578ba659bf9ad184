// The singular value decomposition of a signed product, and the HK-SVD as its case of three
// factors.
#pragma once

#include "base/matrix.h"
#include "base/scaled.h"

// In the order of their names in lib/periodic/svd.ts.
typedef enum { BIDIAGONAL_METHOD, JACOBI_METHOD } ProductSvdMethod;
typedef enum { REFINE_IF_NEEDED, REFINE_ALWAYS, REFINE_NEVER } SvdRefinement;

typedef struct {
  ProductSvdMethod method;
  SvdRefinement refinement;
  bool with_vectors;
  const Index *wanted; // the places of the values whose vectors are wanted; NULL for all
  Index wanted_count;
} ProductSvdOptions;

// Π = U diag(values) Vᴴ with min(rows, cols) values, descending; an inverted factor that is
// singular gives ∞.
typedef struct {
  Scaled *values;
  Index count;
  Matrix u, v;
  double estimate; // of the relative error from the entries that are neglected
  int sweeps;      // of Jacobi's method
} ProductSvd;

// The factors chain and are of one field, and the inverted ones are square. They are overwritten.
ProductSvd product_svd(Job *job, Matrix *factors, const int *signs, Index count,
                       ProductSvdOptions options);

// YᴴHY = I, ZᴴKZ = I and YᴴAZ = diag(values), where Y and Z have as many columns as the positive
// semidefinite H and K have rank. An absent H or K is I.
typedef struct {
  double *values;
  Index count, rank; // the values beyond the rank are roundoff
  Matrix y, z;
} HkSvd;

// Unless `full`, Y and Z have only a column for each value. All three matrices are of one field.
HkSvd hk_svd(Job *job, Matrix a, Matrix h, Matrix k, bool full);
