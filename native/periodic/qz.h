// The periodic QZ iteration's state, shared by its driver and by early deflation.
#pragma once

#include "periodic/schur.h"

typedef struct {
  PeriodicProduct *p; // oriented, scaled, and in Hessenberg-triangular form
  SchurGoal goal;
  const double *roundoff; // for each factor, the size of an entry that may be taken as zero
  bool reports_progress;
} Qz;

// Iterates to the Schur form. Returns false if that takes too long.
bool iterate_qz(Job *job, const Qz *qz);

typedef struct {
  Index deflated;    // how many rows were split off
  Index shift_count; // of the eigenvalues that were not; for a real product they come in pairs
} EarlyDeflation;

// Aggressive early deflation (Braman, Byers and Mathias, 2002) in the `order` rows that end at
// `last`, which are fewer than their unreduced block has. Gives at most `most_shifts` shifts.
EarlyDeflation aggressive_early_deflation(Job *job, const Qz *qz, Index last, Index order,
                                          Scaled *shifts, Index most_shifts);

// A subdiagonal entry is measured against its two neighbours on the diagonal too, which spares the
// small eigenvalues of a graded matrix.
static inline bool is_negligible_subdiagonal(double size, double neighbours, double roundoff) {
  return size <= 2 * roundoff && (size <= EPSILON * neighbours || size < 1e-290);
}

// Sweeps a small unreduced block until it has fallen into blocks of one or two rows, or needs more
// care. Returns false, with nothing changed, if the block is not of the kind for that.
bool routine_sweeps(Job *job, const Qz *qz, Index first, Index last);
