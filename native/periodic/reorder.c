// Sorting in windows (Kressner, 2006): a group of blocks climbs the diagonal inside a small copy of
// the product, and the rest of the factors is updated by matrix products.
#include "periodic/reorder.h"

enum { WINDOW = 64 };

// Whether index i is the second of a 2×2 block.
static bool is_inside_block(const PeriodicProduct *p, Index i) {
  return i > 0 && block_order(p, i - 1) == 2;
}

static bool is_sorted(const int *keys, Index count) {
  for (Index i = 1; i < count; i++)
    if (keys[i - 1] > keys[i]) return false;
  return true;
}

static bool sort_by_insertion(Job *job, PeriodicProduct *p, int *keys) {
  for (Index next = 0, lower; next < p->order; next += lower) {
    lower = block_order(p, next);
    int key = keys[next];
    for (Index i = next, upper; i > 0 && keys[i - 1] > key; i -= upper) {
      upper = is_inside_block(p, i - 1) ? 2 : 1;
      if (!swap_blocks(job, p, i - upper, upper, lower)) return false;
      int passed = keys[i - 1];
      for (Index j = 0; j < upper + lower; j++) keys[i - upper + j] = j < lower ? key : passed;
      if (p->period > 8) checkpoint(job);
    }
  }
  return true;
}

static bool sort_window(Job *job, PeriodicProduct *p, Index first, Index count, int *keys) {
  if (is_sorted(keys + first, count)) return true;
  Mark start = mark(job);
  PeriodicProduct window = new_window(job, p, first, count);
  bool sorted = sort_by_insertion(job, &window, keys + first);
  merge_window(job, p, first, &window);
  release(job, start);
  checkpoint(job);
  return sorted;
}

// Brings the blocks with places below `limit` to their places; those before `done` are there.
static bool raise_group(Job *job, PeriodicProduct *p, int *places, Index done, Index limit) {
  Index end = p->order, first;
  do {
    while (end > done && places[end - 1] >= limit) end--;
    first = max_index(done, end - WINDOW);
    if (is_inside_block(p, first)) first++;
    if (!sort_window(job, p, first, end - first, places)) return false;
  } while (first > done);
  return true;
}

bool sort_schur_form(Job *job, PeriodicProduct *p, int *keys) {
  Index n = p->order;
  if (is_sorted(keys, n)) return true;
  if (n <= WINDOW) return sort_by_insertion(job, p, keys);

  // The place where each block will start is a key that no other block shares.
  Mark start = mark(job);
  int *places = NEW(job, int, n), *key_of_place = NEW(job, int, n);
  for (Index i = 0; i < n; i++) {
    Index head = is_inside_block(p, i) ? i - 1 : i;
    int place = 0, key = keys[head];
    for (Index j = 0; j < head; j++) place += keys[j] <= key;
    for (Index j = head; j < n; j++) place += keys[j] < key;
    places[i] = place;
    key_of_place[place] = key;
  }

  bool sorted = true;
  for (Index done = 0; sorted && done < n;) {
    Index limit = done + WINDOW / 2;
    sorted = raise_group(job, p, places, done, limit);
    while (done < n && places[done] < limit) done++;
  }
  for (Index i = 0; i < n; i++) keys[i] = key_of_place[places[i]];
  release(job, start);
  return sorted;
}
