// Products and spectra as they cross a call.
#pragma once

#include "base/call.h"
#include "periodic/product.h"

// Gives the present matrices one field: complex if `field` or any of them is. Returns it.
Field unify_fields(Job *job, Matrix *matrices, Index count, Field field);

// A list of factors that chain, and a column of their signs. The order is that of space 0.
PeriodicProduct take_chain(Job *job, Call *call);

// The same for square factors.
PeriodicProduct take_product(Job *job, Call *call);

// The values as the nearest doubles, and then as they are.
void put_spectrum(Job *job, Call *call, const Scaled *values, Index count);
