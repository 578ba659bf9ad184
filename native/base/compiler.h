// What C11 leaves to each compiler.
#pragma once

#if defined(_MSC_VER) && !defined(__clang__)
#define ALWAYS_INLINE __forceinline
#define NO_RETURN __declspec(noreturn)
#define PRINTF_LIKE(format_at)
#define UNROLLED
#define PREFETCH(address) ((void)0)
#define PREFETCH_TO_WRITE(address) ((void)0)
#else
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#define PREFETCH_TO_WRITE(address) __builtin_prefetch(address, 1)
#define NO_RETURN __attribute__((noreturn))
#ifdef _WIN32
#define PRINTF_LIKE(format_at)
#else
#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#endif
#ifdef __clang__
#define UNROLLED _Pragma("unroll")
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif
#endif

#if defined(__x86_64__) || defined(_M_X64)
#define TARGET_X86_64 1
#elif defined(__aarch64__) || defined(_M_ARM64)
#define TARGET_ARM64 1
#endif
