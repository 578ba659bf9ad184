#include "base/arena.h"

#include "base/pages.h"

#include <stdint.h>
#include <stdlib.h>

// Under a sanitizer each allocation is a heap block of its own, so that overruns are seen.
#ifdef SYMPLECT_SANITIZED
static const bool pooled = false;
#else
static const bool pooled = true;
#endif

enum { ALIGNMENT = 64, SMALLEST_CHUNK = 96 * 1024, LARGEST_SHARED_CHUNK = 8 * HUGE_PAGE_BYTES };

typedef struct Chunk {
  struct Chunk *previous;
  size_t capacity;
} Chunk;

static char *aligned(char *address) { return address + (-(uintptr_t)address & (ALIGNMENT - 1)); }

static void free_chunks(Chunk *chunk) {
  while (chunk) {
    Chunk *previous = chunk->previous;
    free(chunk);
    chunk = previous;
  }
}

void open_arena(Arena *arena, void *buffer, size_t buffer_bytes) {
  *arena = (Arena){.limit = (double)SIZE_MAX};
  if (pooled && buffer && buffer_bytes > ALIGNMENT) {
    arena->top.next = aligned(buffer);
    arena->top.end = (char *)buffer + buffer_bytes;
    prefer_huge_pages(buffer, buffer_bytes);
  }
  arena->floor = arena->top;
}

void close_arena(Arena *arena) {
  free_chunks(arena->top.chunk);
  free_chunks(arena->spare);
  open_arena(arena, NULL, 0);
}

// Chunks grow with the job, so that a large job lies in a few that can have huge pages. Pages that
// are never touched cost nothing.
static size_t chunk_capacity(const Arena *arena, size_t bytes) {
  size_t usual = 4 * (arena->top.bytes_in_use + bytes);
  if (usual < SMALLEST_CHUNK) usual = SMALLEST_CHUNK;
  if (usual > LARGEST_SHARED_CHUNK) usual = LARGEST_SHARED_CHUNK;
  return bytes > usual ? bytes : usual;
}

// A spare chunk that fits without much waste, else a new one in place of all the spares.
static Chunk *obtain_chunk(Arena *arena, size_t bytes) {
  size_t capacity = pooled ? chunk_capacity(arena, bytes) : bytes;
  for (Chunk **link = &arena->spare; pooled && *link; link = &(*link)->previous) {
    Chunk *chunk = *link;
    if (chunk->capacity >= bytes && chunk->capacity / 2 <= capacity) {
      *link = chunk->previous;
      return chunk;
    }
  }
  free_chunks(arena->spare);
  arena->spare = NULL;
  Chunk *chunk = malloc(sizeof(Chunk) + ALIGNMENT + capacity);
  if (!chunk) return NULL;
  chunk->capacity = capacity;
  prefer_huge_pages(chunk, capacity);
  return chunk;
}

void *arena_allocate(Arena *arena, size_t bytes) {
  if (arena_refuses(arena)) return NULL;
  Mark *top = &arena->top;
  size_t taken = bytes == 0 ? ALIGNMENT : (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  if (!top->next || taken > (size_t)(top->end - top->next)) {
    Chunk *chunk = obtain_chunk(arena, taken);
    if (!chunk) return NULL;
    chunk->previous = top->chunk;
    top->chunk = chunk;
    top->next = aligned((char *)(chunk + 1));
    top->end = top->next + chunk->capacity;
  }
  void *memory = top->next;
  top->next += taken;
  top->bytes_in_use += taken;
  if (top->bytes_in_use > arena->peak_bytes) arena->peak_bytes = top->bytes_in_use;
  return memory;
}

void arena_release(Arena *arena, Mark since) {
  if (since.bytes_in_use < arena->floor.bytes_in_use) since = arena->floor;
  while (arena->top.chunk != since.chunk) {
    Chunk *chunk = arena->top.chunk;
    arena->top.chunk = chunk->previous;
    chunk->previous = pooled ? arena->spare : NULL;
    if (pooled)
      arena->spare = chunk;
    else
      free(chunk);
  }
  arena->top = since;
}
