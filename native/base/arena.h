// A stack of memory: allocations are released together, back to a mark. Solvers use it through
// base/job.h.
#pragma once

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
} Arena;

void open_arena(Arena *arena, void *buffer, size_t buffer_bytes);
void close_arena(Arena *arena);

// Memory aligned to a cache line, or NULL if the system has none.
void *arena_allocate(Arena *arena, size_t bytes);
void arena_release(Arena *arena, Mark since);

// Keeps everything allocated so far until the arena is closed.
static inline void arena_keep(Arena *arena) { arena->floor = arena->top; }
