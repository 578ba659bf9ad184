#include "base/pages.h"

#ifdef __linux__
#include <stdint.h>
#include <sys/mman.h>

void prefer_huge_pages(void *memory, size_t bytes) {
  size_t head = -(uintptr_t)memory & (HUGE_PAGE_BYTES - 1);
  if (bytes < head + HUGE_PAGE_BYTES) return;
  (void)madvise((char *)memory + head, (bytes - head) & -(size_t)HUGE_PAGE_BYTES, MADV_HUGEPAGE);
}
#else
void prefer_huge_pages(void *memory, size_t bytes) {
  (void)memory;
  (void)bytes;
}
#endif
