// The threads that run tasks, shared by all JavaScript threads of the process. They are not
// libuv's, and they take the next task without waiting for an event loop.
//
// What a solve needs is not known beforehand. So a task starts with a grant of memory, its cores'
// share of the budget; one that outgrows its grant goes back to the queue to wait for twice as
// much. The grants of the running tasks fit the budget, unless a task runs alone.
#pragma once

#include "addon/task.hpp"

#include <condition_variable>
#include <cstdint>
#include <map>
#include <mutex>

extern "C" {
#include "base/system_thread.h"
}

namespace symplect {

struct Limits {
  int concurrency;
  double memoryBudget;
};

class Scheduler {
public:
  // A place in the queue: the round in which a task is due, then its order of arrival.
  using Ticket = std::pair<uint64_t, uint64_t>;

  struct State {
    Limits limits;
    size_t running, waiting;
  };

  // The one of this process; `initial` applies if there is none yet. It stops with its last owner,
  // so that no thread outlives the addon.
  static std::shared_ptr<Scheduler> shared(Limits initial);

  explicit Scheduler(Limits initial) : limits(initial) {}
  ~Scheduler();

  // The task is due `delay` rounds after the next. A batch spreads its parts over the rounds, so
  // that later calls need not wait for all of it. False if no thread could be had.
  bool submit(Task *task, uint64_t delay, Ticket &ticket);

  // True if the task was waiting, and is now forgotten. Otherwise it is, or soon will be, finished.
  bool cancel(Task *task, Ticket ticket);

  void setLimits(Limits wanted);
  State state();

private:
  struct Waiting {
    Task *task;
    double outgrown; // the grant that proved too small, or 0
  };
  struct Claim {
    int cores;
    double bytes;
  };

  Claim claimOf(const Waiting &waiting) const;
  bool canStart() const;
  void wakeThread();
  void serve();

  std::mutex mutex;
  std::condition_variable startable;
  Limits limits;
  std::map<Ticket, Waiting> queue;
  uint64_t round = 0, arrivals = 0;
  size_t running = 0;
  Claim claimed{0, 0};
  std::vector<SystemThread *> threads;
  bool stopping = false;
};

} // namespace symplect
