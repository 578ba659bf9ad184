// Advice to the operating system about memory.
#pragma once

#include <stddef.h>

enum { HUGE_PAGE_BYTES = 2 * 1024 * 1024 };

// Asks for huge pages in a large block that is about to be filled. They take far fewer faults, and
// a row of a large matrix no longer has a page for each entry. Does nothing where there are none.
void prefer_huge_pages(void *memory, size_t bytes);
