// Requests that one thread runs in order, and their replies. Nothing here touches JavaScript.
#pragma once

#include "addon/library.hpp"

#include <atomic>
#include <cstdlib>
#include <memory>

namespace symplect {

// Doubles on the heap, for which a failed allocation is no more than a null pointer.
class Words {
public:
  // Room for `count` more at the end.
  double *extend(size_t count);
  void truncate(size_t kept) { length = kept; }
  const double *data() const { return words.get(); }
  size_t size() const { return length; }

private:
  struct Free {
    void operator()(double *memory) const { std::free(memory); }
  };
  std::unique_ptr<double, Free> words;
  size_t length = 0, capacity = 0;
};

// Memory that a thread keeps from one solve to the next, since fresh pages are slow to touch.
struct Workspace {
  Words words;
  size_t wanted = 0; // what the latest solve needed, unless that is too little or too much to keep
};

class Task {
public:
  // The requests lie end to end. They are the task's to overwrite until it is finished.
  Task(const Setup &chosen, double *requests, size_t length)
      : setup(chosen), next(requests), end(requests + length) {}
  virtual ~Task() = default;

  // True if the words are one or more requests, as far as their headers go.
  static bool areRequests(const double *words, size_t length);

  // Of the request that is to run next.
  double maxMemory() const { return next[REQUEST_MAX_MEMORY]; }
  double inputBytes() const { return next[REQUEST_LENGTH] * sizeof(double); }
  int threads() const { return int(next[REQUEST_THREADS]); }

  // Runs the remaining requests, each in at most `grant` bytes. If one needs more, and its
  // maxMemory allows that, it is left to be run again and the result is false.
  bool run(double grant, Workspace &workspace);

  void cancel() { cancelled = true; }
  bool isCancelled() const { return cancelled; }
  double progress() const { return reported; }

  // The replies end to end, then the large matrices that they leave out. Replies are missing from
  // the end if the task was cancelled, or if there was no memory even to say so.
  const std::vector<Words> &output() const { return arrays; }

  // These are called on the thread that runs the task; the second is its last use of it.
  virtual void progressed() = 0;
  virtual void finished() = 0;

private:
  static bool keepGoing(void *context, double fraction);
  bool runNext(double grant, Workspace &workspace);
  bool store(Solve &solve);

  Setup setup;
  double *next, *end;
  std::vector<Words> arrays{1};
  std::atomic<bool> cancelled{false};
  std::atomic<double> reported{0};
};

} // namespace symplect
