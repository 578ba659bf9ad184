// The further threads of a job. They run parts of one kernel call or halves of one step, each on
// entries of its own and with the same arithmetic, so a result does not depend on how many there
// are.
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

// Work whose data stay with one core from call to call goes far faster than work that is cut
// afresh, above all between cores that share no cache. So with two or three threads, a caller that
// knows two such halves runs them side by side. More threads are better spent inside the kernels.
static inline bool works_in_halves(const Job *job) {
  return job->threads == 2 || job->threads == 3;
}

// Calls work(job, context, half) for the halves 0 and 1, which may run at the same time, each with
// a job of its own. Whatever they allocate is released, and they cannot warn.
typedef void HalfWork(Job *job, const void *context, int half);
void run_halves(Job *job, double operations, HalfWork *work, const void *context);

// Ends the threads, if the job has started any.
void disband_team(Job *job);
