#include "addon/task.hpp"

#include <algorithm>

namespace symplect {

// A longer reply has its matrices attached, which saves the JavaScript thread a copy of them.
constexpr size_t LONGEST_INLINE_REPLY = 8192;
constexpr size_t LEAST_KEPT_WORDS = 1 << 12, MOST_KEPT_WORDS = 1 << 22, ALIGNMENT_WORDS = 64;
constexpr double PROGRESS_STEP = 0.01;

double *Words::extend(size_t count) {
  if (count > capacity - length) {
    size_t wanted = std::max(length + count, 2 * length);
    void *moved = std::realloc(words.get(), wanted * sizeof(double));
    if (!moved) return nullptr;
    [[maybe_unused]] double *stale = words.release();
    words.reset(static_cast<double *>(moved));
    capacity = wanted;
  }
  length += count;
  return words.get() + length - count;
}

bool Task::areRequests(const double *words, size_t length) {
  for (size_t at = 0; at < length; at += size_t(words[at + REQUEST_LENGTH])) {
    const double *request = words + at;
    double claimed = request[REQUEST_LENGTH];
    if (!(claimed >= double(HEADER_LENGTH) && claimed <= double(length - at))) return false;
    if (!(request[REQUEST_THREADS] >= 1 && request[REQUEST_THREADS] <= 1024)) return false;
    if (!(request[REQUEST_MAX_MEMORY] > 0)) return false;
  }
  return length > 0;
}

bool Task::keepGoing(void *context, double fraction) {
  auto *task = static_cast<Task *>(context);
  if (fraction >= task->reported + PROGRESS_STEP) {
    task->reported = fraction;
    task->progressed();
  }
  return !task->cancelled;
}

bool Task::run(double grant, Workspace &workspace) {
  while (next < end && !cancelled) {
    bool fitted = runNext(grant, workspace);
    if (workspace.words.size() > MOST_KEPT_WORDS) workspace.words = {};
    if (!fitted) return false;
  }
  return true;
}

bool Task::runNext(double grant, Workspace &workspace) {
  auto length = size_t(next[REQUEST_LENGTH]);
  size_t room = std::max(length, workspace.wanted);
  bool mayOutgrow = grant < maxMemory();
  double *copy = nullptr;
  // A routine overwrites its request, so one that may have to be run again gets a copy.
  if (mayOutgrow || room > length) {
    workspace.words.truncate(0);
    copy = workspace.words.extend(room);
  }
  if (mayOutgrow && !copy) return false;
  if (copy) std::copy_n(next, length, copy);
  if (mayOutgrow) copy[REQUEST_MAX_MEMORY] = grant;

  Solve solve(setup, keepGoing, this, copy ? copy : next, copy ? room : length, true);
  size_t needed = solve.peakBytes() / sizeof(double) + ALIGNMENT_WORDS;
  workspace.wanted = needed >= LEAST_KEPT_WORDS && needed <= MOST_KEPT_WORDS ? needed : 0;
  if (mayOutgrow && solve.status() == TOO_LARGE) return false;
  next += length;
  if (store(solve)) return true;
  solve.replaceReply(TOO_LARGE, "the system refused the memory for the result");
  if (!store(solve)) next = end;
  return true;
}

bool Task::store(Solve &solve) {
  struct Target {
    Solve &solve;
    std::vector<Words> &arrays;
  } target{solve, arrays};
  Attach attach = [](void *context, Index count) {
    auto *to = static_cast<Target *>(context);
    return to->solve.refusesAllocation() ? nullptr
                                         : to->arrays.emplace_back().extend(size_t(count));
  };

  size_t start = arrays[0].size(), firstAttachment = arrays.size();
  size_t length = solve.replyLength(false);
  bool attached = length > LONGEST_INLINE_REPLY;
  if (attached) length = solve.replyLength(true);
  double *reply = solve.refusesAllocation() ? nullptr : arrays[0].extend(length);
  if (!reply || !solve.writeReply(reply, attached ? attach : nullptr, &target)) {
    arrays.resize(firstAttachment);
    arrays[0].truncate(start);
    return false;
  }
  if (attached) reply[REPLY_FIRST_ATTACHMENT] = double(firstAttachment);
  return true;
}

} // namespace symplect
