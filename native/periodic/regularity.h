// Whether a product is regular: whether none of its eigenvalues is 0/0.
#pragma once

#include "periodic/schur.h"

// About the relative change in the factors that gives a Schur form an eigenvalue 0/0, as its
// diagonal shows it. It is 1 if the factors have one sign.
double regularity_margin(const PeriodicProduct *p, const double *norms);

// The relative distance to singularity of the cyclic matrix of a Schur form, at an arbitrary point.
// That of a singular product is singular at every point, however far rounding has moved the
// diagonal from 0/0.
double distance_at_some_point(Job *job, const PeriodicProduct *form);

// The periodic Schur form. Returns the margin, which is 0 if the product is singular to working
// precision.
double tested_periodic_schur(Job *job, PeriodicProduct *p, SchurGoal goal, Scaled *eigenvalues);

// Fails with SINGULAR_PENCIL if the margin is 0, and warns if it is small.
void require_regular_product(Job *job, double margin);
