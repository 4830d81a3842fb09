/* Everything that depends on the compiler or the CPU. Each variant gives the same values. */
#ifndef EDO_PLATFORM_H
#define EDO_PLATFORM_H

#include <stdint.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "The kernels read bit strings at byte offsets, which needs a little-endian CPU."
#endif

#if defined(_MSC_VER)
#include <intrin.h>
#define EDO_INLINE static __forceinline
#else
#define EDO_INLINE static inline __attribute__((always_inline))
#endif

#if defined(__AVX2__)
#include <immintrin.h>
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

/* setup.py passes the hash as a bare token, since quotes do not survive every command line. */
#define EDO_QUOTE(token) #token
#define EDO_TEXT(macro) EDO_QUOTE(macro)

/* As many words as one instruction handles. The usual operators act on each. */
#if defined(_MSC_VER)
typedef uint64_t edo_lanes;
#elif defined(__AVX2__)
typedef uint64_t edo_lanes __attribute__((vector_size(32)));
#else
typedef uint64_t edo_lanes __attribute__((vector_size(16)));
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

/* For j < size, out[j] gets the bits at[f * size + j] - first, f < 4, that lie in 0..63. */
EDO_INLINE void edo_set_bits(uint64_t *out, const uint16_t *at, int64_t size, int64_t first) {
#if defined(__AVX2__)
    const __m256i one = _mm256_set1_epi64x(1), offset = _mm256_set1_epi64x(first);
    for (int64_t j = 0; j < size; j += 4) {
        __m256i bits = _mm256_setzero_si256();
        for (int f = 0; f < 4; f++) {
            __m256i p = _mm256_cvtepu16_epi64(_mm_loadl_epi64((const __m128i *)(at + f * size + j)));
            bits = _mm256_or_si256(bits, _mm256_sllv_epi64(one, _mm256_sub_epi64(p, offset)));
        }
        _mm256_storeu_si256((__m256i *)(out + j), bits);
    }
#else
    for (int64_t j = 0; j < size; j++) {
        uint64_t bits = 0;
        for (int f = 0; f < 4; f++) {
            uint64_t p = (uint64_t)(at[f * size + j] - first);
            bits |= (uint64_t)(p < 64) << (p & 63);
        }
        out[j] = bits;
    }
#endif
}

/* Bit j says whether values[j] >= x (above) or values[j] <= x, for 32 values. */
EDO_INLINE uint64_t edo_compare_32(const double *values, double x, int above) {
    uint64_t bits = 0;
#if defined(__AVX2__)
    for (int j = 0; j < 32; j += 4) {
        __m256d a = _mm256_loadu_pd(values + j), b = _mm256_set1_pd(x);
        __m256d holds = above ? _mm256_cmp_pd(a, b, _CMP_GE_OQ) : _mm256_cmp_pd(a, b, _CMP_LE_OQ);
        bits |= (uint64_t)_mm256_movemask_pd(holds) << j;
    }
#else
    for (int j = 0; j < 32; j++) bits |= (uint64_t)(above ? values[j] >= x : values[j] <= x) << j;
#endif
    return bits;
}

/* Whether the CPU and the system can run the build that uses AVX2, BMI1/2, LZCNT and POPCNT. */
#if defined(_MSC_VER) && defined(_M_X64)
static int edo_has_avx2(void) {
    int basic[4], extended[4], amd[4];
    __cpuid(basic, 0);
    if (basic[0] < 7) return 0;
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    __cpuid(amd, 0x80000001);
    return (basic[2] >> 27 & 1) && (_xgetbv(0) & 6) == 6 && (basic[2] >> 23 & 1)
        && (extended[1] & 0x128) == 0x128 && (amd[2] >> 5 & 1);
}
#elif defined(__x86_64__)
#include <cpuid.h>
static int edo_has_avx2(void) {
    unsigned a, b, c, d;
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")
        && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt")
        && __get_cpuid(0x80000001, &a, &b, &c, &d) && (c >> 5 & 1);
}
#else
static int edo_has_avx2(void) { return 0; }
#endif

#endif
