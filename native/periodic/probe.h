// An estimate of the backward error of a change of basis, from what the factors do to one vector
// before and after it. It takes O(Kn²) steps, and no copy of the factors.
#pragma once

#include "periodic/product.h"

typedef struct {
  Matrix vector, images;
  const double *norms;
} Probe;

// Both functions take the factors in the bases that the product has at the time, if any.
Probe new_probe(Job *job, const PeriodicProduct *p);

// About the largest ‖ΔA_k‖_F / ‖A_k‖_F by which the factors have changed.
double probed_residual(Job *job, Probe probe, const PeriodicProduct *p);

// About ‖QᴴQ − I‖_F, likewise.
double probed_unitarity(Job *job, Matrix q);
