#include "addon/scheduler.hpp"

#include <algorithm>
#include <chrono>

namespace symplect {

// Hardly a solve fits in less than this many times its input, so a smaller grant is not tried.
constexpr double LEAST_GROWTH = 2;
// More than any machine has. It keeps the sums of grants finite and exact.
constexpr double MOST_BYTES = 0x1p42;
// How long an idle thread keeps its memory.
constexpr std::chrono::seconds WORKSPACE_LIFE{1};

std::shared_ptr<Scheduler> Scheduler::shared(Limits initial) {
  // Never destroyed: the process may exit while another thread is here.
  static auto *const guard = new std::mutex;
  static auto *const current = new std::weak_ptr<Scheduler>;
  std::lock_guard lock(*guard);
  auto scheduler = current->lock();
  if (!scheduler) *current = scheduler = std::make_shared<Scheduler>(initial);
  return scheduler;
}

Scheduler::~Scheduler() {
  {
    std::lock_guard lock(mutex);
    stopping = true;
  }
  startable.notify_all();
  for (SystemThread *thread : threads) join_system_thread(thread);
}

bool Scheduler::submit(Task *task, uint64_t delay, Ticket &ticket) {
  std::lock_guard lock(mutex);
  ticket = {round + 1 + delay, arrivals++};
  queue.emplace(ticket, Waiting{task, 0});
  wakeThread();
  if (threads.empty()) queue.erase(ticket);
  return !threads.empty();
}

bool Scheduler::cancel(Task *task, Ticket ticket) {
  std::lock_guard lock(mutex);
  task->cancel();
  if (queue.erase(ticket) == 0) return false;
  wakeThread(); // it may have held up smaller tasks
  return true;
}

void Scheduler::setLimits(Limits wanted) {
  std::lock_guard lock(mutex);
  limits = wanted;
  wakeThread();
}

Scheduler::State Scheduler::state() {
  std::lock_guard lock(mutex);
  return {limits, running, queue.size()};
}

Scheduler::Claim Scheduler::claimOf(const Waiting &waiting) const {
  const Task &task = *waiting.task;
  int cores = std::min(task.threads(), limits.concurrency);
  double share = std::floor(limits.memoryBudget / limits.concurrency) * cores;
  double bytes = std::max({share, 2 * waiting.outgrown, LEAST_GROWTH * task.inputBytes()});
  // A task that takes the whole budget runs alone, and so may have all that its caller allows.
  if (bytes >= limits.memoryBudget) bytes = task.maxMemory();
  return {cores, std::ceil(std::min({bytes, task.maxMemory(), MOST_BYTES}))};
}

// Only the first in the queue may start, or small tasks could hold up a large one for ever.
bool Scheduler::canStart() const {
  if (queue.empty()) return false;
  Claim claim = claimOf(queue.begin()->second);
  return running == 0 || (claimed.cores + claim.cores <= limits.concurrency &&
                          claimed.bytes + claim.bytes <= limits.memoryBudget);
}

// One at a time: each thread that starts a task wakes the next.
void Scheduler::wakeThread() {
  if (!canStart()) return;
  if (threads.size() > running) {
    startable.notify_one();
    return;
  }
  auto body = [](void *self) { static_cast<Scheduler *>(self)->serve(); };
  if (SystemThread *thread = start_system_thread(body, this)) threads.push_back(thread);
}

void Scheduler::serve() {
  lower_thread_priority(); // the event loop feeds these threads, and has to stay responsive
  Workspace workspace;
  auto isNeeded = [this] { return stopping || canStart(); };
  std::unique_lock lock(mutex);
  while (true) {
    if (!startable.wait_for(lock, WORKSPACE_LIFE, isNeeded)) workspace = {};
    startable.wait(lock, isNeeded);
    if (stopping) return;
    auto place = queue.extract(queue.begin());
    Task *task = place.mapped().task;
    Claim claim = claimOf(place.mapped());
    round = std::max(round, place.key().first);
    running++;
    claimed = {claimed.cores + claim.cores, claimed.bytes + claim.bytes};
    wakeThread();

    lock.unlock();
    bool done = task->run(claim.bytes < MOST_BYTES ? claim.bytes : INFINITY, workspace);
    lock.lock();

    running--;
    claimed = {claimed.cores - claim.cores, claimed.bytes - claim.bytes};
    if (done || task->isCancelled()) {
      task->finished(); // under the lock, so that the next task on this core cannot overtake its
                        // news
    } else {
      place.mapped().outgrown = claim.bytes;
      queue.insert(std::move(place));
    }
  }
}

} // namespace symplect
