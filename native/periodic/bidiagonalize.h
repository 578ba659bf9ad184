// The implicit bidiagonalization of a product (Golub, Sølna and Van Dooren, 1995).
#pragma once

#include "periodic/open_product.h"

// Makes every factor triangular and their product B + O, where B is upper bidiagonal and O would be
// zero but for rounding. Returns an estimate of ‖B⁻¹O‖, which bounds the relative change that O
// makes in any singular value. It is infinite if a singular factor stood in the way.
double bidiagonalize_product(Job *job, OpenProduct *p);
