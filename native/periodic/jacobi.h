// Kogbetliantz's iteration on a product of triangular factors.
#pragma once

#include "periodic/open_product.h"

typedef struct {
  int sweeps;
  double remainder; // the largest off-diagonal entry that the last sweep met, relative to its pair
} JacobiOutcome;

// Makes the product diagonal, while each factor stays triangular.
// Where large terms cancel, roundoff in the factors keeps the remainder from falling.
JacobiOutcome jacobi_diagonalize(Job *job, OpenProduct *p);
