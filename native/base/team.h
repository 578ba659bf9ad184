// The further threads of a job. They only ever run parts of one kernel call, each on entries of its
// own and with the same arithmetic, so a result does not depend on how many there are.
#pragma once

#include "base/job.h"

// Into how many parts work on `lines` independent lines should be cut: 1 unless the job has several
// threads and each part would have enough operations to repay handing it over.
int count_parts(const Job *job, Index lines, Index lines_per_grain, double operations);

// The first line of a part, a multiple of the grain; part `parts` starts at `lines`.
static inline Index part_start(Index lines, Index grain, int parts, int part) {
  return min_index(lines, (lines + grain - 1) / grain * part / parts * grain);
}

// Calls task(context, part) for each part, side by side, and returns when all have. A task has no
// job: it cannot allocate, fail or be cancelled.
void run_parts(Job *job, int parts, void (*task)(const void *context, int part),
               const void *context);

// Ends the threads, if the job has started any.
void disband_team(Job *job);
