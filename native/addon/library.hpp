// The C library as the addon sees it: the routines, the chosen kernels, and one running solve.
#pragma once

#include <cfloat>
#include <cmath>
#include <cstddef>
#include <vector>

extern "C" {
#include "base/pages.h"
#include "base/wire.h"
#include "kernels/kernels.h"
}

namespace symplect {

// Every routine; a request names one by its position here.
const std::vector<const Routine *> &allRoutines();

// What a JavaScript environment has chosen for its solves.
struct Setup {
  const Kernels *kernels;
  size_t refusedAllocation; // for tests: this allocation of each solve fails, counted from 1
};

using KeepGoing = bool (*)(void *context, double fraction);

// A job that has run one request and holds its reply.
class Solve {
public:
  // With `lendsRest`, the doubles after the request are the first memory of the arena.
  Solve(const Setup &setup, KeepGoing keepGoing, void *context, double *request, size_t available,
        bool lendsRest = false);
  ~Solve() { close_job(&job); }
  Solve(const Solve &) = delete;
  Solve &operator=(const Solve &) = delete;

  Status status() const { return job.status; }
  size_t peakBytes() const { return job.arena.peak_bytes; }
  void replaceReply(Status failure, const char *message);
  bool refusesAllocation() { return arena_refuses(&job.arena); }
  size_t replyLength(bool attached) const { return size_t(reply_length(&call, attached)); }
  bool writeReply(double *reply, Attach attach = nullptr, void *context = nullptr) const {
    return write_reply(&call, reply, attach, context);
  }

private:
  Job job;
  Call call;
  char firstMemory[32 * 1024]; // small problems never reach the heap
};

} // namespace symplect
