#include "base/system_thread.h"

#include <stdbool.h>
#include <stdlib.h>

// The defaults are as small as 128 KiB (musl) and 512 KiB (macOS). Untouched pages cost nothing.
enum { STACK_BYTES = 8 * 1024 * 1024 };

#ifdef _WIN32
#include <process.h>
#include <windows.h>
typedef HANDLE Handle;
#else
#include <pthread.h>
#include <sched.h>
#include <time.h>
typedef pthread_t Handle;
#endif
#ifdef __linux__
#include <sys/resource.h>
#endif

struct SystemThread {
  Handle handle;
  void (*body)(void *context);
  void *context;
};

#ifdef _WIN32

static unsigned __stdcall enter(void *argument) {
  SystemThread *thread = argument;
  thread->body(thread->context);
  return 0;
}

static bool launch(SystemThread *thread) {
  thread->handle = (HANDLE)_beginthreadex(NULL, STACK_BYTES, enter, thread,
                                          STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
  return thread->handle != NULL;
}

static void wait_for(Handle handle) {
  WaitForSingleObject(handle, INFINITE);
  CloseHandle(handle);
}

void pause_system_thread(bool sleeps) { Sleep(sleeps ? 1 : 0); }

void lower_thread_priority(void) {
  SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_BELOW_NORMAL);
}

#else

static void *enter(void *argument) {
  SystemThread *thread = argument;
  thread->body(thread->context);
  return NULL;
}

static bool launch(SystemThread *thread) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  bool launched = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                  pthread_create(&thread->handle, &attributes, enter, thread) == 0;
  pthread_attr_destroy(&attributes);
  return launched;
}

static void wait_for(Handle handle) { pthread_join(handle, NULL); }

void pause_system_thread(bool sleeps) {
  if (sleeps)
    nanosleep(&(struct timespec){0, 100000}, NULL);
  else
    sched_yield();
}

// Only on Linux does the nice value belong to the thread and not to the whole process.
void lower_thread_priority(void) {
#ifdef __linux__
  (void)setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + 5);
#endif
}

#endif

SystemThread *start_system_thread(void (*body)(void *context), void *context) {
  SystemThread *thread = malloc(sizeof *thread);
  if (!thread) return NULL;
  thread->body = body;
  thread->context = context;
  if (launch(thread)) return thread;
  free(thread);
  return NULL;
}

void join_system_thread(SystemThread *thread) {
  wait_for(thread->handle);
  free(thread);
}
