#include "base/job.h"

#include "base/team.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

// A pass over this much fresh memory takes long enough to deserve a checkpoint before it.
enum { LARGE_BYTES = 1 << 18 };

struct Handler {
  jmp_buf resume;
};

void open_job(Job *job, Host host, void *buffer, size_t buffer_bytes) {
  job->host = host;
  open_arena(&job->arena, buffer, buffer_bytes);
  job->threads = 1;
  job->team = NULL;
  job->stage = (Stage){0, 1};
  job->progress = 0;
  job->handler = NULL;
  job->status = OK;
  job->message[0] = '\0';
  job->warning_count = 0;
}

void close_job(Job *job) {
  disband_team(job);
  close_arena(&job->arena);
}

void fail(Job *job, Status status, const char *format, ...) {
  char message[MESSAGE_CAPACITY]; // an argument may be job->message itself
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  memcpy(job->message, message, sizeof message);
  job->status = status;
  longjmp(job->handler->resume, 1);
}

void warn(Job *job, const char *code, const char *format, ...) {
  if (job->warning_count == WARNING_CAPACITY) return;
  for (int i = 0; i < job->warning_count; i++)
    if (strcmp(job->warnings[i].code, code) == 0) return;
  Warning *warning = &job->warnings[job->warning_count++];
  warning->code = code;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(warning->message, sizeof warning->message, format, arguments);
  va_end(arguments);
}

Status attempt(Job *job, void (*body)(Job *job, void *context), void *context) {
  struct Handler handler, *const outer = job->handler;
  const Mark start = mark(job);
  const Stage stage = job->stage;
  const int warning_count = job->warning_count, threads = job->threads;
  job->handler = &handler;
  if (setjmp(handler.resume) == 0) {
    body(job, context);
    job->handler = outer;
    return job->status = OK;
  }
  job->handler = outer;
  if (outer && (job->status == TOO_LARGE || job->status == CANCELLED)) longjmp(outer->resume, 1);
  release(job, start);
  job->stage = stage;
  job->threads = threads;
  job->warning_count = warning_count;
  return job->status;
}

static void require_bytes(Job *job, double bytes) {
  double needed = (double)job->arena.top.bytes_in_use + bytes;
  if (needed > job->arena.limit || needed > (double)(PTRDIFF_MAX / 2))
    fail(job, TOO_LARGE,
         "the problem needs at least %.0f bytes, but maxMemory is %.0f; raise maxMemory", needed,
         job->arena.limit);
}

void require_room(Job *job, double doubles) { require_bytes(job, doubles * sizeof(double)); }

void *allocate_uninitialized(Job *job, Index count, size_t item_bytes) {
  if (count < 0) fail(job, INVALID_INPUT, "an array cannot have %td items", count);
  double bytes = (double)count * (double)item_bytes;
  require_bytes(job, bytes);
  if (bytes >= LARGE_BYTES) checkpoint(job);
  void *memory = arena_allocate(&job->arena, (size_t)count * item_bytes);
  if (!memory) fail(job, TOO_LARGE, "the system refused %.0f more bytes of memory", bytes);
  return memory;
}

void *allocate(Job *job, Index count, size_t item_bytes) {
  void *memory = allocate_uninitialized(job, count, item_bytes);
  return memset(memory, 0, (size_t)count * item_bytes);
}

void checkpoint(Job *job) {
  if (job->host.keep_going && !job->host.keep_going(job->host.context, job->progress))
    fail(job, CANCELLED, "the solve was cancelled");
}

void report_progress(Job *job, double fraction) {
  job->progress = larger(job->progress, job->stage.start + job->stage.length * fraction);
  checkpoint(job);
}

void enter_stage(Job *job, Stage whole, double from, double to) {
  job->stage = (Stage){whole.start + from * whole.length, (to - from) * whole.length};
  report_progress(job, 0);
}
