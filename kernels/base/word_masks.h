/* What `Batch.try_flip` and `Batch.make_masks` do for masks of one word, in AVX-512 registers. */
#ifndef EDO_WORD_MASKS_H
#define EDO_WORD_MASKS_H

#include "base/platform.h"

#if EDO_AVX512
/* Writes 32 masks, and returns a bit for each whose try has failed. raw[f * stride + j] has 16
   random bits for flip f of mask j, and for its size if f is 4. `cuts` are the top 16 bits of the
   thresholds of the sizes. A position is biased if its product's low half is below `unfair`. */
EDO_INLINE uint32_t edo_try_32_masks(
    uint64_t *masks, const uint16_t *raw, int64_t stride, const uint16_t *cuts, int width,
    int unfair) {
    const __m512i size = _mm512_loadu_si512(raw + 4 * stride), range = _mm512_set1_epi16(width);
    __m512i at[4];
    __mmask32 failed = _mm512_cmpge_epu16_mask(size, _mm512_set1_epi16(cuts[4]));
    for (int f = 0; f < 4; f++) {
        __m512i u = _mm512_loadu_si512(raw + f * stride), position = _mm512_mulhi_epu16(u, range);
        __mmask32 used = f ? _mm512_cmpgt_epu16_mask(size, _mm512_set1_epi16(cuts[f])) : ~0U;
        if (unfair) {
            failed |= _mm512_mask_cmplt_epu16_mask(
                used, _mm512_mullo_epi16(u, range), _mm512_set1_epi16(unfair));
        }
        for (int g = 0; g < f; g++) failed |= _mm512_mask_cmpeq_epi16_mask(used, position, at[g]);
        if (f) failed |= _mm512_cmpeq_epi16_mask(size, _mm512_set1_epi16(cuts[f]));
        at[f] = f ? _mm512_mask_mov_epi16(at[0], used, position) : position;
    }
    /* Word j gets the positions of the masks j, j + 8, j + 16 and j + 24. A rotation reads only the
       lowest 6 bits of its count, so the other three positions do not disturb it. */
    const __m512i order = _mm512_cvtepu8_epi16(_mm256_setr_epi32(
        0x18100800, 0x19110901, 0x1A120A02, 0x1B130B03, 0x1C140C04, 0x1D150D05, 0x1E160E06,
        0x1F170F07));
    const __m512i one = _mm512_set1_epi64(1);
    for (int f = 0; f < 4; f++) at[f] = _mm512_permutexvar_epi16(order, at[f]);
    for (int j = 0; j < 32; j += 8) {
        __m512i bits = _mm512_rolv_epi64(one, at[0]);
        for (int f = 1; f < 4; f++) bits |= _mm512_rolv_epi64(one, at[f]);
        _mm512_storeu_si512(masks + j, bits);
        for (int f = 0; f < 4; f++) at[f] = _mm512_srli_epi64(at[f], 16);
    }
    return failed;
}

/* Bit 8 a + b goes to 8 b + a. */
EDO_INLINE uint64_t edo_transpose_8(uint64_t x) {
    uint64_t t = (x ^ x >> 7) & 0x00AA00AA00AA00AAULL;
    x ^= t ^ t << 7;
    t = (x ^ x >> 14) & 0x0000CCCC0000CCCCULL;
    x ^= t ^ t << 14;
    t = (x ^ x >> 28) & 0x00000000F0F0F0F0ULL;
    return x ^ t ^ t << 28;
}
#else
#define edo_try_32_masks(masks, raw, stride, cuts, width, unfair) 0
#define edo_transpose_8(x) (x)
#endif

#endif
