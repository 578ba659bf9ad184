#include "base/cpu.h"
#include "kernels/kernels.h"

extern const Kernels portable_kernels, avx2_kernels, avx512_kernels, neon_kernels;

int available_kernels(const Kernels *sets[MOST_KERNEL_SETS]) {
  int count = 0;
  sets[count++] = &portable_kernels;
#if defined(TARGET_X86_64)
  if (cpu_has_avx2()) sets[count++] = &avx2_kernels;
  if (cpu_has_avx512()) sets[count++] = &avx512_kernels;
#elif defined(TARGET_ARM64)
  sets[count++] = &neon_kernels;
#endif
  return count;
}
