/* What `Balance` knows about 64 positions, kept in registers during a sweep. */
#ifndef EDO_WORD_SIGNS_H
#define EDO_WORD_SIGNS_H

#include "base/platform.h"

#if EDO_AVX512
/* The imbalances, 32 positions to a vector, and the planes of `Balance`. */
typedef struct {
    __m512i sizes[2];
    uint64_t ones, uneven, wide, steep;
} edo_signs;

EDO_INLINE uint64_t edo_above(const __m512i *sizes, int bound) {
    return _mm512_kunpackd(
        _mm512_cmpgt_epi16_mask(sizes[1], _mm512_set1_epi16(bound)),
        _mm512_cmpgt_epi16_mask(sizes[0], _mm512_set1_epi16(bound)));
}

EDO_INLINE void edo_classify(edo_signs *signs) {
    signs->uneven = edo_above(signs->sizes, 0);
    signs->wide = edo_above(signs->sizes, 1);
    signs->steep = edo_above(signs->sizes, 3);
    signs->ones &= signs->uneven;
}

EDO_INLINE edo_signs edo_load_signs(const int *surplus, int64_t n) {
    edo_signs signs = {0};
    for (int h = 0; h < 2; h++) {
        __m512i both = _mm512_maskz_mov_epi16(_bzhi_u64(~0ULL, n) >> 32 * h, _mm512_inserti64x4(
            _mm512_castsi256_si512(_mm512_cvtepi32_epi16(_mm512_loadu_si512(surplus + 32 * h))),
            _mm512_cvtepi32_epi16(_mm512_loadu_si512(surplus + 32 * h + 16)), 1));
        signs.ones |= (uint64_t)_mm512_cmpgt_epi16_mask(both, _mm512_setzero_si512()) << 32 * h;
        signs.sizes[h] = _mm512_abs_epi16(both);
    }
    edo_classify(&signs);
    return signs;
}

EDO_INLINE void edo_store_signs(int *surplus, const edo_signs *signs) {
    for (int h = 0; h < 2; h++) {
        __m512i size = signs->sizes[h];
        __m512i both =
            _mm512_mask_sub_epi16(size, ~signs->ones >> 32 * h, _mm512_setzero_si512(), size);
        _mm512_storeu_si512(surplus + 32 * h, _mm512_cvtepi16_epi32(_mm512_castsi512_si256(both)));
        _mm512_storeu_si512(
            surplus + 32 * h + 16, _mm512_cvtepi16_epi32(_mm512_extracti64x4_epi64(both, 1)));
    }
}

/* The sign of the lexical measure's gain, as in `Sorted.gain`. */
EDO_INLINE int64_t edo_lexical_gain(const __m512i *sizes, uint64_t lower, uint64_t higher) {
    __m512i levels[2];
    for (int h = 0; h < 2; h++) {
        levels[h] =
            _mm512_mask_add_epi16(sizes[h], higher >> 32 * h, sizes[h], _mm512_set1_epi16(2));
    }
    while (lower && higher) {
        uint64_t both = lower | higher;
        __m512i top = _mm512_maskz_mov_epi16(both, levels[0]);
        top = _mm512_mask_max_epi16(top, both >> 32, top, levels[1]);
        __m256i half =
            _mm256_max_epi16(_mm512_castsi512_si256(top), _mm512_extracti64x4_epi64(top, 1));
        __m128i quarter =
            _mm_max_epi16(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
        top = _mm512_broadcastw_epi16(~_mm_minpos_epu16(~quarter));
        uint64_t level = _mm512_kunpackd(
            _mm512_cmpeq_epi16_mask(levels[1], top), _mm512_cmpeq_epi16_mask(levels[0], top));
        int64_t gain = edo_popcount(lower & level) - edo_popcount(higher & level);
        if (gain) return gain;
        lower &= ~level, higher &= ~level;
    }
    return (lower != 0) - (higher != 0);
}
#endif

#endif
