/* The sweep for LOTZ strings of one word, where the paper spends most of its time, in AVX-512.
   It plays the very events that `sweep_measured` and `sweep_blind` in sweep.pxi do.

   Parents and rivals are looked up for a block of events at once. Under a measure, the block is
   then screened in registers, and again after each win. A win makes stale the later events that
   have the loser as their parent or rival, and those are looked up again one at a time. */
#ifndef EDO_WORD_SWEEP_H
#define EDO_WORD_SWEEP_H

#include "base/platform.h"

typedef struct {
    uint64_t *strings; /* with the scratch rows -1 and -2 */
    const int *slots;
    const uint64_t *picks, *masks;
    int *surplus;
    uint64_t *signs; /* the planes of `Balance` */
    int64_t n, size;
    int64_t *total, target; /* of the imbalances */
    uint64_t always, by_chance; /* 0 or 1, as in `TieBreak` */
} edo_word_sweep;

#if EDO_AVX512
enum {
    EDO_OPEN = -1, EDO_DOMINATED = -2, /* as in archive.pxd */
    EDO_BLOCK = 64,
    EDO_PATIENCE = 8 /* wins for which `edo_hopeless` stays true */
};

typedef struct {
    uint64_t children[EDO_BLOCK], others[EDO_BLOCK]; /* the rivals' strings */
    int16_t parents[EDO_BLOCK], rivals[EDO_BLOCK];
} __attribute__((aligned(64))) edo_block;

/* The imbalances, 32 positions to a vector, and the planes of `Balance`. */
typedef struct {
    __m512i sizes[2];
    uint64_t ones, uneven, wide, steep;
} edo_signs;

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

EDO_INLINE __m512i edo_first_ones(__m512i x) {
    return _mm512_popcnt_epi64(_mm512_andnot_si512(x, _mm512_sub_epi64(x, _mm512_set1_epi64(1))));
}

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
        __m512i row = _mm512_mul_epu32(edo_first_ones(~child), n);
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
        __m512i both = _mm512_mask_sub_epi16(size, ~signs->ones >> 32 * h, _mm512_setzero_si512(), size);
        _mm512_storeu_si512(surplus + 32 * h, _mm512_cvtepi16_epi32(_mm512_castsi512_si256(both)));
        _mm512_storeu_si512(
            surplus + 32 * h + 16, _mm512_cvtepi16_epi32(_mm512_extracti64x4_epi64(both, 1)));
    }
}

/* The sign of the lexical measure's gain, as in `Sorted.gain`. */
EDO_INLINE int64_t edo_lexical_gain(const __m512i *sizes, uint64_t lower, uint64_t higher) {
    __m512i levels[2];
    for (int h = 0; h < 2; h++) {
        levels[h] = _mm512_mask_add_epi16(sizes[h], higher >> 32 * h, sizes[h], _mm512_set1_epi16(2));
    }
    while (lower && higher) {
        uint64_t both = lower | higher;
        __m512i top = _mm512_maskz_mov_epi16(both, levels[0]);
        top = _mm512_mask_max_epi16(top, both >> 32, top, levels[1]);
        __m256i half = _mm256_max_epi16(_mm512_castsi512_si256(top), _mm512_extracti64x4_epi64(top, 1));
        __m128i quarter = _mm_max_epi16(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
        top = _mm512_broadcastw_epi16(~_mm_minpos_epu16(~quarter));
        uint64_t level = _mm512_kunpackd(
            _mm512_cmpeq_epi16_mask(levels[1], top), _mm512_cmpeq_epi16_mask(levels[0], top));
        int64_t gain = edo_popcount(lower & level) - edo_popcount(higher & level);
        if (gain) return gain;
        lower &= ~level, higher &= ~level;
    }
    return (lower != 0) - (higher != 0);
}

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
        0x33333333, table[0], edo_first_ones(x) | _mm512_slli_epi64(last, 16), table[1]);
    both = _mm512_max_epi16(both, _mm512_rol_epi32(both, 16));
    return _mm512_maskz_mov_epi64(_mm512_test_epi64_mask(x, x), both);
}

/* The events of a block that lose by the lexical measure, even after EDO_PATIENCE wins. They raise
   an imbalance that is well above all that they lower, and a win moves each by at most 2. */
EDO_INLINE uint64_t edo_hopeless(const edo_block *b, int64_t count, const edo_signs *signs, int64_t n) {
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
    return _mm512_kunpackw(_mm512_kunpackb(passes[3], passes[2]), _mm512_kunpackb(passes[1], passes[0]));
}

/* Plays the events [first, stop) under the total imbalance, or else the lexical measure. It returns
   what `sweep` does. */
EDO_INLINE int64_t edo_sweep_measured(edo_word_sweep given, int64_t first, int64_t stop, int lexical) {
    const edo_word_sweep *s = &given;
    edo_signs signs = edo_load_signs(s->surplus, s->n);
    edo_block b;
    int64_t result = stop, excess = *s->total - s->target;
    for (; first < stop; first += EDO_BLOCK) {
        int64_t count = stop - first < EDO_BLOCK ? stop - first : EDO_BLOCK, patience = EDO_PATIENCE;
        edo_look_up(s, first, count, &b, 1);
        uint64_t ahead = _bzhi_u64(~0ULL, count), stale = edo_events_with(b.rivals, EDO_OPEN);
        uint64_t alive = ~edo_events_with(b.rivals, EDO_DOMINATED);
        uint64_t hopeful = lexical ? ~edo_hopeless(&b, count, &signs, s->n) : ~0ULL;
        for (int half = 0; half < count; half += 32) {
            __m512i children[4], differs[4];
            uint32_t changing = 0;
            for (int v = 0; v < 4; v++) {
                children[v] = _mm512_load_si512(b.children + half + 8 * v);
                differs[v] = children[v] ^ _mm512_load_si512(b.others + half + 8 * v);
                changing |= (uint32_t)_mm512_test_epi64_mask(differs[v], differs[v]) << 8 * v;
            }
            changing &= (uint32_t)(alive >> half);
            uint32_t passes = edo_screen(children, differs, &signs, lexical) & changing;
            uint32_t waiting = ((passes & hopeful >> half) | stale >> half) & ahead >> half;
            while (waiting) {
                int64_t j = half + _tzcnt_u32(waiting), rival = b.rivals[j];
                uint64_t child = b.children[j], differ = child ^ b.others[j];
                ahead &= ~1ULL << j, waiting &= waiting - 1;
                if (edo_rarely(stale >> j & 1)) {
                    child = s->strings[b.parents[j]] ^ s->masks[first + j];
                    rival = edo_rival(s, child);
                    if (rival == EDO_OPEN) {
                        result = first + j;
                        goto end;
                    }
                    if (rival == EDO_DOMINATED) continue;
                    differ = child ^ s->strings[rival];
                }
                uint64_t calm = differ & (child ^ signs.ones) & signs.uneven;
                uint64_t lower = calm & signs.wide, higher = differ ^ calm;
                int64_t fall = edo_popcount(lower) - edo_popcount(higher);
                int64_t gain = lexical ? edo_lexical_gain(signs.sizes, lower, higher) : fall;
                if (edo_rarely(gain + (int64_t)((s->picks[first + j] & s->by_chance) | s->always) <= 0)) {
                    continue;
                }
                s->strings[rival] = child;
                stale |= edo_events_with(b.parents, rival) | edo_events_with(b.rivals, rival);
                signs.ones = (signs.ones ^ calm ^ lower) | (differ & child & ~signs.uneven);
                if (lower | higher) { /* most wins only turn imbalances of 1 around */
                    for (int h = 0; h < 2; h++) {
                        __m512i size = signs.sizes[h], two = _mm512_set1_epi16(2);
                        size = _mm512_mask_add_epi16(size, higher >> 32 * h, size, two);
                        signs.sizes[h] = _mm512_mask_sub_epi16(size, lower >> 32 * h, size, two);
                    }
                    edo_classify(&signs);
                    if (edo_rarely((excess -= 2 * fall) == 0)) {
                        result = -1 - (first + j);
                        goto end;
                    }
                    if (lexical && edo_rarely(--patience < 0)) {
                        hopeful = ~edo_hopeless(&b, count, &signs, s->n), patience = EDO_PATIENCE;
                    }
                }
                /* Behind a branch, the CPU goes on with the old list and does not wait for this. */
                passes = edo_screen(children, differs, &signs, lexical) & changing;
                uint32_t now = ((passes & hopeful >> half) | stale >> half) & ahead >> half;
                if (edo_rarely(now & ~waiting)) {
                    EDO_BARRIER();
                    waiting = now;
                }
            }
        }
    }
end:
    edo_store_signs(s->surplus, &signs);
    s->signs[0] = signs.ones, s->signs[1] = signs.uneven, s->signs[2] = signs.wide;
    s->signs[3] = lexical ? signs.steep : 0;
    *s->total = s->target + excess;
    return result;
}

/* Plays the events [first, stop) without a measure, up to the first whose cell is open. */
EDO_INLINE int64_t edo_sweep_blind(edo_word_sweep given, int64_t first, int64_t stop, int always) {
    const edo_word_sweep *s = &given;
    edo_block b;
    for (; first < stop; first += EDO_BLOCK) {
        int64_t count = stop - first < EDO_BLOCK ? stop - first : EDO_BLOCK;
        edo_look_up(s, first, count, &b, 0);
        for (int64_t j = 0; j < count; j++) {
            uint64_t child = s->strings[b.parents[j]] ^ s->masks[first + j];
            int64_t rival = b.rivals[j];
            if (edo_rarely(child != b.children[j])) rival = edo_rival(s, child);
            if (edo_rarely(rival == EDO_OPEN)) return first + j;
            if (!always && !(s->picks[first + j] & s->by_chance)) rival = EDO_DOMINATED;
            s->strings[rival] = child;
        }
    }
    return stop;
}
#else
#define edo_sweep_measured(given, first, stop, lexical) (first)
#define edo_sweep_blind(given, first, stop, always) (first)
#endif

#endif
