/* Everything that depends on the compiler or the CPU. Each variant gives the same values. */
#ifndef EDO_PLATFORM_H
#define EDO_PLATFORM_H

#include <stdint.h>
#include <string.h>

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

#define EDO_WIDTH ((int64_t)(sizeof(edo_lanes) / 8))

EDO_INLINE edo_lanes edo_load_lanes(const void *x) {
    edo_lanes value;
    memcpy(&value, x, sizeof(value));
    return value;
}

#if defined(__AVX2__) && !defined(_MSC_VER)
/* The part from word w on of the string that has only this position. -1 is no position. */
EDO_INLINE edo_lanes edo_lone_bit(int position, int64_t w) {
    __m256i firsts = _mm256_add_epi32(
        _mm256_set1_epi32((int)(64 * w)), _mm256_setr_epi32(0, 32, 64, 96, 128, 160, 192, 224));
    return (edo_lanes)_mm256_sllv_epi32(
        _mm256_set1_epi32(1), _mm256_sub_epi32(_mm256_set1_epi32(position), firsts));
}

/* The ones in each word. */
EDO_INLINE edo_lanes edo_popcounts(edo_lanes x) {
    const __m256i low = _mm256_set1_epi8(15), table = _mm256_setr_epi8(
        0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4, 0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    __m256i even = _mm256_shuffle_epi8(table, _mm256_and_si256((__m256i)x, low));
    __m256i odd = _mm256_shuffle_epi8(table, _mm256_and_si256((__m256i)(x >> 4), low));
    return (edo_lanes)_mm256_sad_epu8(_mm256_add_epi8(even, odd), _mm256_setzero_si256());
}

EDO_INLINE int64_t edo_sum_lanes(edo_lanes x) {
    __m128i two = _mm_add_epi64(
        _mm256_castsi256_si128((__m256i)x), _mm256_extracti128_si256((__m256i)x, 1));
    return _mm_cvtsi128_si64(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two)));
}

/* Bit j says whether word j has a one. */
EDO_INLINE uint64_t edo_used_words(edo_lanes x) {
    return 15 ^ (uint64_t)_mm256_movemask_pd((__m256d)(x == 0));
}
#else
EDO_INLINE edo_lanes edo_lone_bit(int position, int64_t w) {
    uint64_t x[EDO_WIDTH];
    for (int j = 0; j < EDO_WIDTH; j++) x[j] = (uint64_t)(position >> 6 == w + j) << (position & 63);
    return edo_load_lanes(x);
}

EDO_INLINE edo_lanes edo_popcounts(edo_lanes lanes) {
    uint64_t x[EDO_WIDTH];
    memcpy(x, &lanes, sizeof(x));
    for (int j = 0; j < EDO_WIDTH; j++) x[j] = (uint64_t)edo_popcount(x[j]);
    return edo_load_lanes(x);
}

EDO_INLINE int64_t edo_sum_lanes(edo_lanes lanes) {
    uint64_t x[EDO_WIDTH], sum = 0;
    memcpy(x, &lanes, sizeof(x));
    for (int j = 0; j < EDO_WIDTH; j++) sum += x[j];
    return (int64_t)sum;
}

EDO_INLINE uint64_t edo_used_words(edo_lanes lanes) {
    uint64_t x[EDO_WIDTH], used = 0;
    memcpy(x, &lanes, sizeof(x));
    for (int j = 0; j < EDO_WIDTH; j++) used |= (uint64_t)(x[j] != 0) << j;
    return used;
}
#endif

/* For 32 surpluses s, the bits s > 0, |s| > 0, |s| > 1 and |s| >= limit. Returns the sum of |s|.
   The limit is at most 127, or else never met. */
EDO_INLINE int64_t edo_classify_32(const int *s, int limit, uint32_t *bits) {
#if defined(__AVX2__)
    __m256i v[4], sum = _mm256_setzero_si256(), zero = sum;
    for (int j = 0; j < 4; j++) {
        v[j] = _mm256_loadu_si256((const __m256i *)s + j);
        sum = _mm256_add_epi32(sum, _mm256_abs_epi32(v[j]));
    }
    __m256i bytes = _mm256_permutevar8x32_epi32(
        _mm256_packs_epi16(_mm256_packs_epi32(v[0], v[1]), _mm256_packs_epi32(v[2], v[3])),
        _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
    __m256i size = _mm256_abs_epi8(_mm256_max_epi8(bytes, _mm256_set1_epi8(-127)));
    __m256i below = _mm256_set1_epi8((char)(limit > 127 ? 127 : limit - 1));
    bits[0] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(bytes, zero));
    bits[1] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(size, zero));
    bits[2] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(size, _mm256_set1_epi8(1)));
    bits[3] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(size, below));
    uint64_t wide[4];
    _mm256_storeu_si256((__m256i *)wide, _mm256_add_epi64(
        _mm256_unpacklo_epi32(sum, zero), _mm256_unpackhi_epi32(sum, zero)));
    return (int64_t)(wide[0] + wide[1] + wide[2] + wide[3]);
#else
    uint32_t positive = 0, uneven = 0, wide = 0, steep = 0;
    int64_t sum = 0;
    for (int j = 0; j < 32; j++) {
        int size = s[j] < 0 ? -s[j] : s[j];
        sum += size;
        positive |= (uint32_t)(s[j] > 0) << j;
        uneven |= (uint32_t)(size > 0) << j;
        wide |= (uint32_t)(size > 1) << j;
        steep |= (uint32_t)(size >= limit) << j;
    }
    bits[0] = positive, bits[1] = uneven, bits[2] = wide, bits[3] = steep;
    return sum;
#endif
}

/* Of 64 surpluses s, the sum of |s| at the bits of `plus`, less that at the bits of `minus`. */
EDO_INLINE int64_t edo_weigh_64(const int *s, uint64_t plus, uint64_t minus) {
    int64_t sum = 0;
#if defined(__AVX2__)
    __m256i lanes = _mm256_setzero_si256();
    for (int j = 0; j < 64; j += 8) {
        __m256i to_sign = _mm256_sub_epi32(
            _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24), _mm256_set1_epi32(j & 31));
        __m256i size = _mm256_abs_epi32(_mm256_loadu_si256((const __m256i *)(s + j)));
        __m256i up = _mm256_sllv_epi32(_mm256_set1_epi32((int)(plus >> (j & 32))), to_sign);
        __m256i down = _mm256_sllv_epi32(_mm256_set1_epi32((int)(minus >> (j & 32))), to_sign);
        lanes = _mm256_add_epi32(lanes, _mm256_sign_epi32(
            size, _mm256_sub_epi32(_mm256_srai_epi32(down, 31), _mm256_srai_epi32(up, 31))));
    }
    int64_t wide[4];
    _mm256_storeu_si256((__m256i *)wide, _mm256_add_epi64(
        _mm256_cvtepi32_epi64(_mm256_castsi256_si128(lanes)),
        _mm256_cvtepi32_epi64(_mm256_extracti128_si256(lanes, 1))));
    sum = wide[0] + wide[1] + wide[2] + wide[3];
#else
    for (uint64_t both = plus | minus; both; both &= both - 1) {
        int64_t j = edo_low_zeros(both), size = s[j] < 0 ? -s[j] : s[j];
        sum += plus >> j & 1 ? size : -size;
    }
#endif
    return sum;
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
EDO_INLINE int edo_has_avx2(void) {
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
EDO_INLINE int edo_has_avx2(void) {
    unsigned a, b, c, d;
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")
        && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt")
        && __get_cpuid(0x80000001, &a, &b, &c, &d) && (c >> 5 & 1);
}
#else
EDO_INLINE int edo_has_avx2(void) { return 0; }
#endif

#endif
