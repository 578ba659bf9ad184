// A product whose two ends change their bases independently, as its singular values allow.
#pragma once

#include "base/scaled.h"
#include "periodic/product.h"

// The matrix U Π Vᴴ, where U and V have orthonormal columns or are both absent. The factors of
// `inner` are square; it has no bases, and its space K is not its space 0.
typedef struct {
  PeriodicProduct inner;
  Matrix u, v;
} OpenProduct;

// From factors that chain, of which those with the sign + may be rectangular. The order is the
// least dimension on the way. The factors may be overwritten.
OpenProduct new_open_product(Job *job, Matrix *factors, const int *signs, Index count,
                             bool with_vectors);

// Makes upper triangular the inverted factors, or all of them. V stays as it is.
void triangularize_open(Job *job, OpenProduct *p, bool all);

// The product of the triangular 2×2 blocks at (i, i), with adjugates in place of inverses.
typedef struct {
  Scaled a, b, d; // [a b; 0 d]
  Scaled divisor; // the determinants that the adjugates leave out
} Triangle2;

Triangle2 adjugate_product(const PeriodicProduct *p, Index i);

// [Q, further orthonormal columns], `cols` in all.
Matrix new_orthonormal_completion(Job *job, Matrix q, Index cols);
