#include "base/team.h"

#include "base/system_thread.h"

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

enum { LEAST_OPERATIONS = 400000, SPINS = 100000, YIELDS = 2000 };

// A member's part is offered, and then claimed by the member or, if that is not running just now,
// taken back by the job's own thread.
enum { IDLE, OFFERED, CLAIMED, DISBANDED };

typedef struct {
  long state;
  void (*task)(const void *context, int part);
  const void *context;
  int part;
  SystemThread *thread;
  char apart[128]; // from the next member's cache line
} Member;

struct Team {
  int size;
  Member members[];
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
static struct Team *new_team(int size) {
  struct Team *team = calloc(1, sizeof *team + (size_t)size * sizeof(Member));
  if (!team) return NULL;
  team->size = size;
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

void run_parts(Job *job, int parts, void (*task)(const void *context, int part),
               const void *context) {
  if (parts > 1 && !job->team) job->team = new_team(job->threads - 1);
  if (parts == 1 || !job->team) {
    for (int part = 0; part < parts; part++) task(context, part);
    return;
  }
  Member *members = job->team->members;
  for (int part = 1; part < parts; part++) {
    Member *member = &members[part - 1];
    member->task = task, member->context = context, member->part = part;
    write_shared(&member->state, OFFERED);
  }
  task(context, 0);
  for (int part = 1; part < parts; part++)
    if (change_shared(&members[part - 1].state, OFFERED, IDLE)) task(context, part);
  for (int part = 1; part < parts; part++)
    for (long waited = 0; read_shared(&members[part - 1].state) != IDLE; waited += waited <= SPINS)
      wait_a_moment(waited);
}

void disband_team(Job *job) {
  struct Team *team = job->team;
  if (!team) return;
  for (int i = 0; i < team->size; i++) write_shared(&team->members[i].state, DISBANDED);
  for (int i = 0; i < team->size; i++)
    if (team->members[i].thread) join_system_thread(team->members[i].thread);
  free(team);
  job->team = NULL;
}
