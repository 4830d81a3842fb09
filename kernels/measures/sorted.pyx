"""The measure that compares the imbalances in descending order, lexicographically."""
# build: for each instruction set

cimport cython
from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy, memmove

from harness._kernels.base.bits cimport i64, popcount, word
from harness._kernels.base.measure cimport Measure, Part, take_imbalance
from harness._kernels.base.panel cimport Scoring, by_distance
from harness._kernels.base.tally cimport Tally
from harness._kernels.base.tied cimport FEW, Tied


cdef inline void find_top_level(
    Tally tally, i64 depth, const word* left, word* level, i64 words
) noexcept nogil:
    """Write to `level` those of the positions `left` whose imbalance is greatest."""
    cdef const word* plane
    cdef word seen
    cdef i64 b, w
    memcpy(level, left, 8 * words)
    for b in range(depth - 1, 0, -1):  # all have the same parity
        plane, seen = tally.sizes + b * tally.stride, 0
        for w in range(words):
            seen |= level[w] & plane[w]
        for w in range(words):
            level[w] &= plane[w] | -<word>(seen == 0)  # only if seen


cdef inline i64 find_top_levels(
    Tally tally, i64 depth, const word* left, word* top, word* open, i64 most, i64 words
) noexcept nogil:
    """Write to `top` as many of the highest levels as hold at most `most` positions in all.

    Return how many positions they hold. `open` is scratch, for those that are undecided.
    """
    cdef const word* plane
    cdef word fits
    cdef i64 b, w, count, taken = 0
    for w in range(words):
        top[w], open[w] = 0, left[w]
    for b in range(depth - 1, -1, -1):
        plane, count = tally.sizes + b * tally.stride, 0
        for w in range(words):
            count += popcount(open[w] & plane[w])
        fits = -<word>(taken + count <= most)  # all ones if so
        taken += count & fits
        for w in range(words):
            top[w] |= open[w] & plane[w] & fits
            open[w] &= plane[w] ^ fits
    return taken


@cython.final
cdef class Sorted(Measure):
    # A guess that changes only the speed: at so many of the most imbalanced positions, a few
    # members side with the majority throughout.
    cdef i64 reach

    def __init__(self):
        Measure.__init__(self, steep=4)
        self.lexical = True

    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus, i64 size) noexcept nogil:
        # The highest level that more positions fall from than rise to, or the reverse, decides.
        cdef i64 j, imbalance, level, gain, ceiling = INT32_MAX
        cdef word bits
        while True:
            level = gain = 0
            for j in range(count):
                bits = parts[j].lower
                while bits:
                    imbalance = take_imbalance(&bits, surplus + parts[j].first)
                    imbalance &= -<i64>(imbalance < ceiling)  # 0 from the ceiling on
                    # A higher level restarts the count at 1, and an equal one adds 1.
                    gain = (gain & -<i64>(imbalance <= level)) + (imbalance >= level)
                    level = max(level, imbalance)
            for j in range(count):
                bits = parts[j].higher
                while bits:
                    imbalance = take_imbalance(&bits, surplus + parts[j].first) + 2
                    if (level < imbalance) & (imbalance < ceiling):
                        return -1
                    gain -= imbalance == level
            if level == 0:
                return 0
            if gain != 0:
                return gain
            ceiling = level

    cdef int narrow(self, Tied tied) except -1 nogil:
        if tied.words == 1:
            self.narrow_words(tied, 1)
        elif tied.words == 2:
            self.narrow_words(tied, 2)
        else:
            self.narrow_words(tied, tied.words)
        return 0

    cdef inline void narrow_words(self, Tied tied, i64 words) noexcept nogil:
        """From the largest imbalance down, keep those who raise the fewest positions."""
        cdef word short[2][2]
        cdef Scoring scoring
        cdef word* left = tied.tally.uneven()
        cdef word* level = left + tied.tally.stride
        cdef word* top = &short[0][0] if words <= 2 else level
        cdef word* open = &short[1][0] if words <= 2 else level + tied.tally.stride
        cdef i64 w, taken, step = 2, rounds = 0, depth = tied.tally.imbalances()
        # Those who raise nothing on the highest levels beat all others: one pass for many levels.
        while tied.count > FEW:
            taken = find_top_levels(tied.tally, depth, left, top, open, self.reach, words)
            if taken == 0:
                break
            memmove(level, top, 8 * words)
            scoring = by_distance(tied.tally.negative(), ~<word>0, level)
            scoring.floor = 0
            if tied.keep_best(&scoring):
                for w in range(words):
                    left[w] ^= top[w]
                break
            self.reach, step = max(taken - step, 0), 2 * step
        while tied.found > 1 and tied.drop_agreed(left):
            find_top_level(tied.tally, depth, left, top, words)
            memmove(level, top, 8 * words)
            for w in range(words):
                left[w] ^= top[w]
            tied.keep_most_typical(level, 1)
            rounds += 1
        self.reach = min(self.reach + max(rounds - 2, 0), tied.tally.n)
