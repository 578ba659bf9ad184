// Kogbetliantz's iteration on a product of triangular factors.
#pragma once

#include "periodic/open_product.h"

// Makes the product diagonal, while each factor stays triangular. Inverted factors may be singular.
// Returns the number of sweeps. Fails with NO_CONVERGENCE.
int jacobi_diagonalize(Job *job, OpenProduct *p);
