#include "base/team.h"

#include "base/system_thread.h"

#include <stdint.h>
#include <stdlib.h>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
static long read_shared(long *word) { return _InterlockedOr(word, 0); }
static void write_shared(long *word, long value) { _InterlockedExchange(word, value); }
static bool change_shared(long *word, long from, long to) {
  return _InterlockedCompareExchange(word, to, from) == from;
}
#else
static long read_shared(long *word) { return __atomic_load_n(word, __ATOMIC_ACQUIRE); }
static void write_shared(long *word, long value) {
  __atomic_store_n(word, value, __ATOMIC_RELEASE);
}
static bool change_shared(long *word, long from, long to) {
  return __atomic_compare_exchange_n(word, &from, to, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE);
}
#endif

enum {
  LEAST_OPERATIONS = 400000,
  LEAST_HALVED_OPERATIONS = 60000,
  GRACE_SPINS = 4000,
  SPINS = 100000,
  YIELDS = 2000
};

// A member's part is offered, and then claimed by the member or, if that is not running just now,
// taken back by the job's own thread.
enum { IDLE, OFFERED, CLAIMED, DISBANDED };

// All that passes between the threads for one part lies in the first cache line.
typedef struct {
  long state;
  void (*task)(const void *context, int part);
  const void *context;
  int part;
  Status status; // this and the next three serve run_halves
  HalfWork *work;
  const void *work_context;
  size_t peak_bytes;
  SystemThread *thread;
  char apart[192]; // from the next member's
} Member;

struct Team {
  int size;
  Member *members; // in the same allocation
  char apart[128];
  Job second; // of the half 1
};

// Parts follow each other within microseconds, so a waiting thread spins before it gives way.
static void wait_a_moment(long waited) {
  if (waited > SPINS) pause_system_thread(waited > SPINS + YIELDS);
}

static void serve(void *context) {
  Member *member = context;
  for (long waited = 0;; waited += waited <= SPINS + YIELDS) {
    long state = read_shared(&member->state);
    if (state == DISBANDED) return;
    if (state == OFFERED && change_shared(&member->state, OFFERED, CLAIMED)) {
      member->task(member->context, member->part);
      write_shared(&member->state, IDLE);
      waited = 0;
    }
    wait_a_moment(waited);
  }
}

// A thread that the system refuses leaves its parts to be taken back.
static struct Team *new_team(const Job *job) {
  int size = job->threads - 1;
  struct Team *team = calloc(1, sizeof *team + (size_t)(size + 1) * sizeof(Member));
  if (!team) return NULL;
  team->size = size;
  char *end = (char *)(team + 1);
  team->members = (Member *)(end + (-(uintptr_t)end & 127));
  open_job(&team->second, job->host, NULL, 0); // so that it hears of a cancellation too
  for (int i = 0; i < size; i++)
    team->members[i].thread = start_system_thread(serve, &team->members[i]);
  return team;
}

int count_parts(const Job *job, Index lines, Index lines_per_grain, double operations) {
  if (job->threads == 1) return 1;
  Index grains = (lines + lines_per_grain - 1) / lines_per_grain;
  double most = smaller((double)min_index(job->threads, grains), operations / LEAST_OPERATIONS);
  return most < 2 ? 1 : (int)most;
}

static void offer(Member *member, void (*task)(const void *context, int part), const void *context,
                  int part) {
  member->task = task, member->context = context, member->part = part;
  write_shared(&member->state, OFFERED);
}

static void take_back_if_unclaimed(Member *member) {
  long waited = 0;
  while (waited < GRACE_SPINS && read_shared(&member->state) == OFFERED) waited++;
  if (waited == GRACE_SPINS && change_shared(&member->state, OFFERED, IDLE))
    member->task(member->context, member->part);
}

static void await(Member *member) {
  for (long waited = 0; read_shared(&member->state) != IDLE; waited += waited <= SPINS)
    wait_a_moment(waited);
}

void run_parts(Job *job, int parts, void (*task)(const void *context, int part),
               const void *context) {
  if (parts > 1 && !job->team) job->team = new_team(job);
  if (parts == 1 || !job->team) {
    for (int part = 0; part < parts; part++) task(context, part);
    return;
  }
  Member *members = job->team->members;
  for (int part = 1; part < parts; part++) offer(&members[part - 1], task, context, part);
  task(context, 0);
  for (int part = 1; part < parts; part++) take_back_if_unclaimed(&members[part - 1]);
  for (int part = 1; part < parts; part++) await(&members[part - 1]);
}

typedef struct {
  HalfWork *work;
  const void *context;
  int half;
} Half;

static void do_half(Job *job, void *context) {
  const Half *h = context;
  Mark start = mark(job);
  h->work(job, h->context, h->half);
  release(job, start);
}

static void attempt_second_half(const void *context, int half) {
  struct Team *team = (struct Team *)context;
  Member *member = team->members;
  team->second.arena.peak_bytes = 0;
  member->status =
      attempt(&team->second, do_half, &(Half){member->work, member->work_context, half});
  member->peak_bytes = team->second.arena.peak_bytes;
}

// No failure may unwind the job before the other half has ended, so each half is an outermost
// attempt. The scratch of the second is held against the limit afterwards.
static void run_side_by_side(Job *job, HalfWork *work, const void *context) {
  Member *member = job->team->members;
  member->work = work, member->work_context = context;
  offer(member, attempt_second_half, job->team, 1);

  Arena *arena = &job->arena;
  struct Handler *handler = job->handler;
  const size_t peak = arena->peak_bytes, in_use = arena->top.bytes_in_use;
  arena->peak_bytes = in_use;
  job->handler = NULL;
  Status status = attempt(job, do_half, &(Half){work, context, 0});
  job->handler = handler;
  take_back_if_unclaimed(member);
  await(member);

  size_t together = arena->peak_bytes + member->peak_bytes;
  arena->peak_bytes = together > peak ? together : peak;
  if (status != OK) fail(job, status, "%s", job->message);
  if (member->status != OK) fail(job, member->status, "%s", job->team->second.message);
  require_room(job, (double)(together - in_use) / sizeof(double));
}

void run_halves(Job *job, double operations, HalfWork *work, const void *context) {
  bool is_shared = works_in_halves(job) && operations >= LEAST_HALVED_OPERATIONS;
  if (is_shared && !job->team) job->team = new_team(job);
  const int threads = job->threads; // `attempt` puts it back after a failure
  if (works_in_halves(job)) job->threads = 1;
  if (is_shared && job->team)
    run_side_by_side(job, work, context);
  else
    for (int half = 0; half < 2; half++) do_half(job, &(Half){work, context, half});
  job->threads = threads;
}

void disband_team(Job *job) {
  struct Team *team = job->team;
  if (!team) return;
  for (int i = 0; i < team->size; i++) write_shared(&team->members[i].state, DISBANDED);
  for (int i = 0; i < team->size; i++)
    if (team->members[i].thread) join_system_thread(team->members[i].thread);
  close_job(&team->second);
  free(team);
  job->team = NULL;
}
