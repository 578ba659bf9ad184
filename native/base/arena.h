// A stack of memory: allocations are released together, back to a mark. Solvers use it through
// base/job.h.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  struct Chunk *chunk;
  char *next, *end;
  size_t bytes_in_use;
} Mark;

typedef struct {
  Mark top;
  Mark floor;          // no release goes below it
  struct Chunk *spare; // released chunks, kept because fresh pages are slow to touch
  double limit;        // in bytes; the job enforces it
  size_t peak_bytes;
  size_t refusal; // for tests: unless 0, it counts down to an allocation that is to fail
} Arena;

void open_arena(Arena *arena, void *buffer, size_t buffer_bytes);
void close_arena(Arena *arena);

// Memory aligned to a cache line, or NULL if the system has none.
void *arena_allocate(Arena *arena, size_t bytes);
void arena_release(Arena *arena, Mark since);

// Counts one allocation, and says whether it is the one that is to fail.
static inline bool arena_refuses(Arena *arena) { return arena->refusal && --arena->refusal == 0; }

// Keeps everything allocated so far until the arena is closed.
static inline void arena_keep(Arena *arena) { arena->floor = arena->top; }
