#include "base/cpu.h"

#include "base/compiler.h"

#ifdef TARGET_X86_64

#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif

typedef struct {
  unsigned eax, ebx, ecx, edx;
} Registers;

static Registers identify(unsigned leaf) {
  Registers r = {0};
#ifdef _MSC_VER
  int words[4];
  __cpuidex(words, (int)leaf, 0);
  r = (Registers){(unsigned)words[0], (unsigned)words[1], (unsigned)words[2], (unsigned)words[3]};
#else
  __cpuid_count(leaf, 0, r.eax, r.ebx, r.ecx, r.edx);
#endif
  return r;
}

// The register files that the operating system saves when it switches threads.
static unsigned saved_registers(void) {
#ifdef _MSC_VER
  return (unsigned)_xgetbv(0);
#else
  unsigned low, high;
  __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

static bool has_all(unsigned word, unsigned bits) { return (word & bits) == bits; }

enum { FMA = 1 << 12, OSXSAVE = 1 << 27, AVX = 1 << 28, AVX2 = 1 << 5, AVX512F = 1 << 16 };
enum { SAVES_YMM = 0x06, SAVES_ZMM = 0xe6 };

bool cpu_has_avx2(void) {
  return identify(0).eax >= 7 && has_all(identify(1).ecx, FMA | OSXSAVE | AVX) &&
         has_all(saved_registers(), SAVES_YMM) && has_all(identify(7).ebx, AVX2);
}

bool cpu_has_avx512(void) {
  return cpu_has_avx2() && has_all(saved_registers(), SAVES_ZMM) &&
         has_all(identify(7).ebx, AVX512F);
}

#else

bool cpu_has_avx2(void) { return false; }
bool cpu_has_avx512(void) { return false; }

#endif
