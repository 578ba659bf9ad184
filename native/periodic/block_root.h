// The roots of the diagonal blocks of a product, on branches that keep close eigenvalues together.
#pragma once

#include "base/scaled.h"
#include "periodic/product.h"

// Eigenvalues whose arguments lie beyond `cut` do not take their principal roots. In a complex
// product those are the arguments below it, which gain 2π. In a real one they are the arguments
// above it in modulus, and −λ takes the place of λ: the root is then negated if the period is odd,
// and needs twice the period if it is even.
typedef struct {
  Field field;
  double cut;
} Branch;

// The principal branch, unless its cut would pass close by an eigenvalue.
Branch choose_branch(const Scaled *eigenvalues, Index count, Field field);

// The principal branch of a real product. A negative eigenvalue then needs an equal one beside it.
static inline Branch principal_real_branch(void) { return (Branch){REAL, 2 * PI}; }

// The K-th root of the product of the diagonal blocks at i, of the order of `root`; all signs are
// +.
void block_root(const PeriodicProduct *p, Index i, Branch branch, Matrix root);
