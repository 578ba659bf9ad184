// A job is one solve. It owns all memory, and it is how a solve fails, warns and is cancelled.
//
// Failure does not return: `fail`, an allocation past the limit and a cancellation all unwind to
// the innermost `attempt`. Nothing leaks, because nothing but the arena holds a resource.
#pragma once

#include "base/arena.h"
#include "base/compiler.h"
#include "base/scalar.h"

// In the order of `statusNames` in lib/core/wire.ts.
typedef enum {
  OK,
  INVALID_INPUT,
  NOT_STRUCTURED,
  SINGULAR_PENCIL,
  NO_SOLUTION,
  NO_CONVERGENCE,
  TOO_LARGE,
  CANCELLED
} Status;

enum { MESSAGE_CAPACITY = 400, WARNING_CAPACITY = 8 };

typedef struct {
  const char *code;
  char message[MESSAGE_CAPACITY];
} Warning;

// The part of the whole job, within [0, 1], that the running routine stands for.
typedef struct {
  double start, length;
} Stage;

// What the embedding program lends to a job.
typedef struct {
  const struct Kernels *kernels;
  // Hears the progress, and returns false to cancel. May be NULL. A further thread of the job may
  // call it too, always with the fraction 0.
  bool (*keep_going)(void *context, double fraction);
  void *context;
} Host;

typedef struct Job {
  Host host;
  Arena arena;
  int threads;
  struct Team *team; // the further threads, once they have been started
  Stage stage;
  double progress;
  struct Handler *handler;
  Status status;
  char message[MESSAGE_CAPACITY];
  int warning_count; // lowering it withdraws the latest warnings
  Warning warnings[WARNING_CAPACITY];
} Job;

// `buffer`, which may be NULL, is used before the heap is.
void open_job(Job *job, Host host, void *buffer, size_t buffer_bytes);
void close_job(Job *job);

// Ends the solve. The message names the field, what was found and what would work.
NO_RETURN void fail(Job *job, Status status, const char *format, ...) PRINTF_LIKE(3);

// Adds a warning to the result, unless it has one with this code, which must be a literal.
void warn(Job *job, const char *code, const char *format, ...) PRINTF_LIKE(3);

// Runs `body` and returns its failure, if any; job->message then has the text, and the body's
// memory and warnings are gone. TOO_LARGE and CANCELLED pass on to the outermost attempt.
Status attempt(Job *job, void (*body)(Job *job, void *context), void *context);

// `count` zeroed items, aligned for vector loads; they live until a `release` or the job's end.
void *allocate(Job *job, Index count, size_t item_bytes);
void *allocate_uninitialized(Job *job, Index count, size_t item_bytes);
#define NEW(job, Type, count) ((Type *)allocate(job, count, sizeof(Type)))

// Fails with TOO_LARGE now, before any work, unless this many more doubles would fit.
void require_room(Job *job, double doubles);

// `release` frees everything allocated since `mark`.
static inline Mark mark(const Job *job) { return job->arena.top; }
static inline void release(Job *job, Mark since) { arena_release(&job->arena, since); }

// Lets the host cancel. Call it every few milliseconds; the large kernels do so themselves.
void checkpoint(Job *job);

// A checkpoint which also says that `fraction` of the current stage is done.
void report_progress(Job *job, double fraction);

// Makes [from, to] of `whole` the current stage. A driver saves job->stage as `whole`, enters one
// stage after another, and assigns `whole` back.
void enter_stage(Job *job, Stage whole, double from, double to);
