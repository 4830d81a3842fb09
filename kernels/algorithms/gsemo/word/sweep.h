/* The sweep for LOTZ strings of one word, where the paper spends most of its time, in AVX-512.
   It plays the very events that `sweep_measured` and `sweep_blind` in ../sweep.pxi do.

   Parents and rivals are looked up for a block of events at once. Under a measure, the block is
   then screened in registers, and again after each win. A win makes stale the later events that
   have the loser as their parent or rival, and those are looked up again one at a time. */
#ifndef EDO_WORD_SWEEP_H
#define EDO_WORD_SWEEP_H

#include "algorithms/gsemo/word/screens.h"

#if EDO_AVX512
/* Plays the events [first, stop) under the total imbalance, or else the lexical measure. It returns
   what `sweep` does. */
EDO_INLINE int64_t
edo_sweep_measured(edo_word_sweep given, int64_t first, int64_t stop, int lexical) {
    const edo_word_sweep *s = &given;
    edo_signs signs = edo_load_signs(s->surplus, s->n);
    edo_block b;
    int by_levels = lexical && s->by_levels;
    int64_t result = stop, excess = *s->total - s->target;
    for (; first < stop; first += EDO_BLOCK) {
        int64_t count = stop - first < EDO_BLOCK ? stop - first : EDO_BLOCK;
        int64_t patience = EDO_PATIENCE;
        edo_look_up(s, first, count, &b, 1);
        uint64_t ahead = _bzhi_u64(~0ULL, count), stale = edo_events_with(b.rivals, EDO_OPEN);
        uint64_t alive = ~edo_events_with(b.rivals, EDO_DOMINATED);
        uint64_t hopeful = by_levels ? ~edo_hopeless(&b, count, &signs, s->n) : ~0ULL;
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
                if (edo_rarely(
                        gain + (int64_t)((s->picks[first + j] & s->by_chance) | s->always) <= 0)) {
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
                    if (by_levels && edo_rarely(--patience < 0)) {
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
