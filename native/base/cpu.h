// The vector instructions that this processor and its operating system support.
#pragma once

#include <stdbool.h>

bool cpu_has_avx2(void); // with FMA
bool cpu_has_avx512(void);
