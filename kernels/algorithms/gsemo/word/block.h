/* Looks up the parents and rivals of a block of events, for LOTZ strings of one word. */
#ifndef EDO_WORD_BLOCK_H
#define EDO_WORD_BLOCK_H

#include "base/platform.h"

typedef struct {
    uint64_t *strings; /* with the scratch rows -1 and -2 */
    const int *slots;
    const uint64_t *picks, *masks;
    int *surplus;
    uint64_t *signs; /* the planes of `Balance` */
    int64_t n, size;
    int64_t *total, target; /* of the imbalances */
    int by_levels; /* whether the lexical measure has a screen of its own */
    uint64_t always, by_chance; /* 0 or 1, as in `TieBreak` */
} edo_word_sweep;

#if EDO_AVX512
enum { EDO_OPEN = -1, EDO_DOMINATED = -2 }; /* as in archive.pxd */
enum { EDO_BLOCK = 64 };

typedef struct {
    uint64_t children[EDO_BLOCK], others[EDO_BLOCK]; /* the rivals' strings */
    int16_t parents[EDO_BLOCK], rivals[EDO_BLOCK];
} __attribute__((aligned(64))) edo_block;

/* Eight entries of a table. Single loads are quicker than the gather instruction on many CPUs. */
EDO_INLINE __m512i edo_fetch(const uint64_t *table, const int64_t *at) {
    __m256i halves[2];
    for (int h = 0; h < 2; h++, at += 4) {
        halves[h] = _mm256_set1_epi64x(table[at[0]]);
        halves[h] = _mm256_blend_epi32(halves[h], _mm256_set1_epi64x(table[at[1]]), 0x0C);
        halves[h] = _mm256_blend_epi32(halves[h], _mm256_set1_epi64x(table[at[2]]), 0x30);
        halves[h] = _mm256_blend_epi32(halves[h], _mm256_set1_epi64x(table[at[3]]), 0xC0);
    }
    return _mm512_inserti64x4(_mm512_castsi256_si512(halves[0]), halves[1], 1);
}

/* It keeps the compiler from merging the code before and after it, or from dropping a branch. */
#define EDO_BARRIER() __asm__ volatile("")

/* The position of the first 1-bit of each word, or 64 if it has none. */
EDO_INLINE __m512i edo_first_one(__m512i x) {
    return _mm512_popcnt_epi64(_mm512_andnot_si512(x, _mm512_sub_epi64(x, _mm512_set1_epi64(1))));
}

/* The slot of the child's cell, which is found as in `short_lotz_locate`. */
EDO_INLINE int64_t edo_rival(const edo_word_sweep *s, uint64_t child) {
    return s->slots[edo_low_zeros(~child) * s->n - edo_high_zeros(child) + 65];
}

/* Looks up `count` events from `first` on, and more up to a multiple of 8. */
EDO_INLINE void edo_look_up(
    const edo_word_sweep *s, int64_t first, int64_t count, edo_block *b, int with_strings
) {
    const __m512i size = _mm512_set1_epi64(s->size), n = _mm512_set1_epi64(s->n);
    const uint64_t *strings = s->strings;
    const int *slots = s->slots + 65;
    int64_t at[8];
    for (int64_t j = 0; j < count; j += 8) { /* `below`, in two halves */
        __m512i u = _mm512_loadu_si512(s->picks + first + j);
        __m512i product = _mm512_add_epi64(
            _mm512_mul_epu32(_mm512_srli_epi64(u, 32), size),
            _mm512_srli_epi64(_mm512_mul_epu32(u, size), 32));
        _mm_store_si128(
            (__m128i *)(b->parents + j), _mm512_cvtepi64_epi16(_mm512_srli_epi64(product, 32)));
    }
    __asm__("" : "+m"(*b));
    for (int64_t j = 0; j < count; j += 8) { /* `short_lotz_locate` */
        for (int k = 0; k < 8; k++) at[k] = b->parents[j + k];
        __m512i child = edo_fetch(strings, at) ^ _mm512_loadu_si512(s->masks + first + j);
        __m512i row = _mm512_mul_epu32(edo_first_one(~child), n);
        _mm512_store_si512(b->children + j, child);
        _mm512_store_si512(b->others + j, _mm512_sub_epi64(row, _mm512_lzcnt_epi64(child)));
    }
    __asm__("" : "+m"(*b));
    for (int64_t j = 0; j < count; j += 8) {
        for (int k = 0; k < 8; k++) {
            at[k] = slots[(int64_t)b->others[j + k]];
            b->rivals[j + k] = (int16_t)at[k];
            EDO_BARRIER();
        }
        if (with_strings) _mm512_store_si512(b->others + j, edo_fetch(strings, at));
    }
}

/* Bit j says whether indices[j] is the member. */
EDO_INLINE uint64_t edo_events_with(const int16_t *indices, int64_t member) {
    __m512i wanted = _mm512_set1_epi16((int16_t)member);
    return _mm512_kunpackd(
        _mm512_cmpeq_epi16_mask(_mm512_load_si512(indices + 32), wanted),
        _mm512_cmpeq_epi16_mask(_mm512_load_si512(indices), wanted));
}
#endif

#endif
