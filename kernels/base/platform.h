/* What depends on the compiler or the CPU, for single words. Each variant gives the same values. */
#ifndef EDO_PLATFORM_H
#define EDO_PLATFORM_H

#include <stdint.h>
#include <string.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "The kernels read bit strings at byte offsets, which needs a little-endian CPU."
#endif

#if defined(_MSC_VER)
#include <intrin.h>
#pragma fp_contract(off) /* before Visual Studio 2022, /fp:precise fuses multiply-adds */
#define EDO_INLINE static __forceinline
#else
#define EDO_INLINE static inline __attribute__((always_inline))
#endif

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__) && !defined(_MSC_VER)
#include <arm_neon.h>
#define EDO_NEON
#endif

#if defined(__AVX512VPOPCNTDQ__)
#define EDO_AVX512 1
#else
#define EDO_AVX512 0
#endif

/* The hot loops are specialised by inlining them with constant arguments, so it must happen. */
#undef CYTHON_INLINE
#if defined(_MSC_VER)
#define CYTHON_INLINE __forceinline
#define edo_rarely(x) (x)
#define edo_prefetch(p) ((void)0)
#else
#define CYTHON_INLINE inline __attribute__((always_inline, unused))
#define edo_rarely(x) __builtin_expect(!!(x), 0)
#define edo_prefetch(p) __builtin_prefetch(p)
#endif

/* Both zero counts give 64 for an empty word. */
EDO_INLINE int64_t edo_low_zeros(uint64_t x) {
#if defined(__AVX2__)
    return (int64_t)_tzcnt_u64(x);
#elif defined(_MSC_VER)
    unsigned long i;
    return _BitScanForward64(&i, x) ? (int64_t)i : 64;
#else
    return __builtin_ctzll(x | 1ULL << 63) + (x == 0);
#endif
}

EDO_INLINE int64_t edo_high_zeros(uint64_t x) {
#if defined(__AVX2__)
    return (int64_t)_lzcnt_u64(x);
#elif defined(_MSC_VER)
    unsigned long i;
    return _BitScanReverse64(&i, x) ? 63 - (int64_t)i : 64;
#else
    return __builtin_clzll(x | 1) + (x == 0);
#endif
}

EDO_INLINE int64_t edo_popcount(uint64_t x) {
#if defined(__AVX2__)
    return (int64_t)_mm_popcnt_u64(x);
#elif defined(__aarch64__) && !defined(_MSC_VER)
    return __builtin_popcountll(x);
#else
    x -= x >> 1 & 0x5555555555555555ULL;
    x = (x & 0x3333333333333333ULL) + (x >> 2 & 0x3333333333333333ULL);
    return (int64_t)(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fULL) * 0x0101010101010101ULL >> 56);
#endif
}

EDO_INLINE uint64_t edo_high_product(uint64_t a, uint64_t b) {
#if defined(_MSC_VER)
    return __umulh(a, b);
#else
    return (uint64_t)((unsigned __int128)a * b >> 64);
#endif
}

#endif
