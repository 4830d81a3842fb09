/* Quick tests that reject most losers of a tie, for many events at once. */
#ifndef EDO_WORD_SCREENS_H
#define EDO_WORD_SCREENS_H

#include "algorithms/gsemo/word/block.h"
#include "algorithms/gsemo/word/signs.h"

#if EDO_AVX512
enum { EDO_PATIENCE = 8 }; /* the wins for which `edo_hopeless` stays true */

/* For each position, the greatest imbalance from there to the middle of the string. On LOTZ the
   imbalances fall towards the middle, so this is a tight bound on all that lies further in. */
EDO_INLINE void edo_envelope(const __m512i *sizes, int64_t n, __m512i *envelope) {
    const __m512i places = _mm512_cvtepu8_epi16(_mm256_setr_epi64x(
        0x0706050403020100, 0x0F0E0D0C0B0A0908, 0x1716151413121110, 0x1F1E1D1C1B1A1918));
    const __m512i shift = _mm512_set1_epi16(n / 2 - 32), last = _mm512_set1_epi16(31);
    __m512i arms[2]; /* with the middle between them. What wraps around only raises the far ends */
    arms[0] = _mm512_permutex2var_epi16(sizes[0], _mm512_add_epi16(places, shift), sizes[1]);
    arms[1] = _mm512_permutex2var_epi16(sizes[1], _mm512_add_epi16(places, shift), sizes[0]);
    for (int step = 1; step < 32; step *= 2) {
        __m512i right = _mm512_min_epi16(_mm512_add_epi16(places, _mm512_set1_epi16(step)), last);
        __m512i left = _mm512_subs_epu16(places, _mm512_set1_epi16(step));
        arms[0] = _mm512_max_epi16(arms[0], _mm512_permutexvar_epi16(right, arms[0]));
        arms[1] = _mm512_max_epi16(arms[1], _mm512_permutexvar_epi16(left, arms[1]));
    }
    envelope[0] = _mm512_permutex2var_epi16(arms[0], _mm512_sub_epi16(places, shift), arms[1]);
    envelope[1] = _mm512_permutex2var_epi16(arms[1], _mm512_sub_epi16(places, shift), arms[0]);
}

/* The greater of a table's entries at the first and at the last 1-bit of each word, or else 0. */
EDO_INLINE __m512i edo_at_outermost(__m512i x, const __m512i *table) {
    __m512i last = _mm512_lzcnt_epi64(x) ^ _mm512_set1_epi64(63);
    __m512i both = _mm512_maskz_permutex2var_epi16(
        0x33333333, table[0], edo_first_one(x) | _mm512_slli_epi64(last, 16), table[1]);
    both = _mm512_max_epi16(both, _mm512_rol_epi32(both, 16));
    return _mm512_maskz_mov_epi64(_mm512_test_epi64_mask(x, x), both);
}

/* The events of a block that lose by the lexical measure, even after EDO_PATIENCE wins. They raise
   an imbalance that is well above all that they lower, and a win moves each by at most 2. */
EDO_INLINE uint64_t
edo_hopeless(const edo_block *b, int64_t count, const edo_signs *signs, int64_t n) {
    const __m512i ones = _mm512_set1_epi64(signs->ones);
    const __m512i gap = _mm512_set1_epi64(4 * EDO_PATIENCE * 0x10001);
    __m512i envelope[2];
    __mmask8 hopeless[8] = {0};
    uint64_t bits;
    edo_envelope(signs->sizes, n, envelope);
    for (int64_t j = 0; j < count; j += 8) {
        __m512i child = _mm512_load_si512(b->children + j);
        __m512i differ = child ^ _mm512_load_si512(b->others + j), calm = differ & (child ^ ones);
        hopeless[j >> 3] = _mm512_cmpgt_epi64_mask(
            edo_at_outermost(differ ^ calm, signs->sizes),
            _mm512_add_epi64(edo_at_outermost(calm, envelope), gap));
    }
    memcpy(&bits, hopeless, 8);
    return bits;
}

/* `may_win` for 32 events, of which copies of their rival pass too. */
EDO_INLINE uint32_t edo_screen(
    const __m512i *children, const __m512i *differs, const edo_signs *signs, int lexical
) {
    __mmask8 passes[4];
    for (int v = 0; v < 4; v++) {
        __m512i calm = differs[v] & (children[v] ^ _mm512_set1_epi64(signs->ones));
        __m512i falls = _mm512_popcnt_epi64(calm & _mm512_set1_epi64(signs->wide));
        __m512i rises = _mm512_popcnt_epi64(differs[v] ^ (calm & _mm512_set1_epi64(signs->uneven)));
        if (lexical) { /* any steep fall may outweigh them all */
            rises = _mm512_maskz_mov_epi64(
                _mm512_testn_epi64_mask(calm, _mm512_set1_epi64(signs->steep)), rises);
        }
        passes[v] = _mm512_cmpge_epu64_mask(falls, rises);
    }
    return _mm512_kunpackw(
        _mm512_kunpackb(passes[3], passes[2]), _mm512_kunpackb(passes[1], passes[0]));
}
#endif

#endif
