/* Vectors of words, for each kind of CPU. The usual operators act on each word. */
#ifndef EDO_VECTORS_H
#define EDO_VECTORS_H

#include "base/platform.h"

/* Up to four words, for loops along one string. */
#if defined(_MSC_VER)
typedef uint64_t edo_lanes;
#elif defined(__AVX2__)
typedef uint64_t edo_lanes __attribute__((vector_size(32)));
#else
typedef uint64_t edo_lanes __attribute__((vector_size(16)));
#endif

#define EDO_WIDTH ((int64_t)(sizeof(edo_lanes) / 8))

EDO_INLINE edo_lanes edo_load_lanes(const void *x) {
    edo_lanes value;
    memcpy(&value, x, sizeof(value));
    return value;
}

EDO_INLINE void edo_store_lanes(void *out, edo_lanes x) { memcpy(out, &x, sizeof(x)); }

EDO_INLINE edo_lanes edo_no_lanes(void) {
    edo_lanes zero = {0};
    return zero;
}

EDO_INLINE edo_lanes edo_xor_lanes(edo_lanes a, edo_lanes b, edo_lanes c) {
#if EDO_AVX512
    return (edo_lanes)_mm256_ternarylogic_epi64((__m256i)a, (__m256i)b, (__m256i)c, 0x96);
#else
    return a ^ b ^ c;
#endif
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
#if EDO_AVX512
    return (edo_lanes)_mm256_popcnt_epi64((__m256i)x);
#else
    const __m256i low = _mm256_set1_epi8(15);
    /* The ones in each number below 16, once for each half of the vector. */
    const __m256i table = _mm256_setr_epi8(
        0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
        0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    __m256i even = _mm256_shuffle_epi8(table, _mm256_and_si256((__m256i)x, low));
    __m256i odd = _mm256_shuffle_epi8(table, _mm256_and_si256((__m256i)(x >> 4), low));
    return (edo_lanes)_mm256_sad_epu8(_mm256_add_epi8(even, odd), _mm256_setzero_si256());
#endif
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
    for (int j = 0; j < EDO_WIDTH; j++)
        x[j] = (uint64_t)(position >> 6 == w + j) << (position & 63);
    return edo_load_lanes(x);
}

EDO_INLINE edo_lanes edo_popcounts(edo_lanes x) {
#if defined(_MSC_VER)
    return (uint64_t)edo_popcount(x);
#elif defined(EDO_NEON)
    return (edo_lanes)vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8((uint8x16_t)x))));
#else
    x -= x >> 1 & 0x5555555555555555ULL;
    x = (x & 0x3333333333333333ULL) + (x >> 2 & 0x3333333333333333ULL);
    x = (x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fULL;
#if defined(__SSE2__)
    return (edo_lanes)_mm_sad_epu8((__m128i)x, _mm_setzero_si128());
#else
    return x * 0x0101010101010101ULL >> 56;
#endif
#endif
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

/* The widest vector there is, for loops over many members. Without AVX-512 it is `edo_lanes`. */
#if EDO_AVX512
typedef uint64_t edo_wide __attribute__((vector_size(64)));

EDO_INLINE edo_wide edo_wide_popcounts(edo_wide x) {
    return (edo_wide)_mm512_popcnt_epi64((__m512i)x);
}
#else
typedef edo_lanes edo_wide;
#define edo_wide_popcounts edo_popcounts
#endif

#define EDO_WIDE ((int64_t)(sizeof(edo_wide) / 8))

EDO_INLINE edo_wide edo_load_wide(const void *x) {
    edo_wide value;
    memcpy(&value, x, sizeof(value));
    return value;
}

EDO_INLINE void edo_store_wide(void *out, edo_wide x) { memcpy(out, &x, sizeof(x)); }

EDO_INLINE edo_wide edo_spread(uint64_t x) {
    edo_wide zero = {0};
    return zero + x;
}

/* Bit j says whether the signed word j is at least `floor`. Their difference must not overflow. */
EDO_INLINE uint64_t edo_reaching(edo_wide words, int64_t floor) {
    edo_wide x = edo_spread((uint64_t)(floor - 1)) - words;
#if EDO_AVX512
    return _mm512_cmpge_epi64_mask((__m512i)words, _mm512_set1_epi64(floor));
#elif defined(_MSC_VER)
    return x >> 63;
#elif defined(__AVX2__)
    return (uint64_t)_mm256_movemask_pd((__m256d)x);
#elif defined(__SSE2__)
    return (uint64_t)_mm_movemask_pd((__m128d)x);
#else
    return x[0] >> 63 | x[1] >> 63 << 1;
#endif
}

/* All ones for each word that is 0, and else 0. */
EDO_INLINE edo_wide edo_empty_words(edo_wide x) {
#if defined(__AVX2__) && !defined(_MSC_VER) || defined(EDO_NEON)
    return (edo_wide)(x == 0);
#else
    return ((x | (0 - x)) >> 63) - 1;
#endif
}

/* Adds the bits of a and b to those of `sum`, each place by itself, and returns the carries. */
EDO_INLINE edo_wide edo_add_bits(edo_wide *sum, edo_wide a, edo_wide b) {
    edo_wide old = *sum;
#if EDO_AVX512
    *sum = (edo_wide)_mm512_ternarylogic_epi64((__m512i)old, (__m512i)a, (__m512i)b, 0x96);
    return (edo_wide)_mm512_ternarylogic_epi64((__m512i)a, (__m512i)b, (__m512i)*sum, 0xD4);
#else
    *sum = old ^ (a ^ b);
    return (a & b) | (old & (a ^ b));
#endif
}

/* The greater of each two signed words, whose difference must not overflow. */
EDO_INLINE edo_wide edo_greater(edo_wide a, edo_wide b) {
#if EDO_AVX512
    return (edo_wide)_mm512_max_epi64((__m512i)a, (__m512i)b);
#else
    return a - ((a - b) & (0 - ((a - b) >> 63)));
#endif
}

/* The greatest of the signed words. */
EDO_INLINE int64_t edo_greatest(edo_wide x) {
#if EDO_AVX512
    return _mm512_reduce_max_epi64((__m512i)x);
#else
    int64_t words[EDO_WIDE];
    memcpy(words, &x, sizeof(words));
    int64_t top = words[0];
    for (int j = 1; j < EDO_WIDE; j++) top = words[j] > top ? words[j] : top;
    return top;
#endif
}

#endif
