// Threads of the operating system, with a stack that is as deep on every platform.
#pragma once

#include <stdbool.h>

typedef struct SystemThread SystemThread;

// NULL if the system has no thread to give.
SystemThread *start_system_thread(void (*body)(void *context), void *context);

// Waits for the body to return, and frees the thread.
void join_system_thread(SystemThread *thread);

// Lets other threads run; with `sleeps`, for a fraction of a millisecond even if there are none.
void pause_system_thread(bool sleeps);

// Makes this thread give way to the others of its process when cores are short, where that is
// possible.
void lower_thread_priority(void);
