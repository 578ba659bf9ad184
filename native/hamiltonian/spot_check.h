// A check of computed eigenvalues against the data as they were given. A scaling that has gone
// wrong shows at the ends of the spectrum: at 0 and ∞, and next to them.
#pragma once

#include "base/matrix.h"
#include "base/scaled.h"

// The largest estimate of σ_min(Σ λᵏAₖ) / Σ |λ|ᵏ‖Aₖ‖ over those ends, for the degree + 1 terms Aₖ.
double error_at_extremes(Job *job, const Matrix *terms, int degree, const Scaled *eigenvalues,
                         Index count);
