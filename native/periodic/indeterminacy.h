// Whether a quotient with singular factors of both signs has a value at all.
#pragma once

#include "periodic/product.h"

// An inverted factor that is singular leaves some directions free. The product is 0/0 if a later
// factor annihilates one of them, or if the same holds for its adjoint. This tests both to within
// `tolerance` times the norm of each factor, wherever the zeros lie on the diagonals.
bool is_nearly_indeterminate_product(Job *job, const PeriodicProduct *p, double tolerance);
