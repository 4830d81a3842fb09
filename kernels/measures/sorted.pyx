"""The measure that compares the imbalances in descending order, lexicographically."""
# build: for each instruction set

from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy

from harness._kernels.base.bits cimport count_ones, i64, word
from harness._kernels.base.measure cimport Measure, Part, take_imbalance
from harness._kernels.base.tied cimport Tied


cdef class Sorted(Measure):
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
        # From the largest imbalance down, as few positions as possible must rise.
        cdef i64 b, w, words = tied.words, depth = tied.tally.imbalances()
        cdef const word* plane
        cdef word* left = tied.tally.uneven()
        cdef word* level = left + words
        cdef word seen
        while True:
            memcpy(level, left, 8 * words)
            for b in range(depth - 1, 0, -1):  # all have the same parity
                plane, seen = tied.tally.sizes + b * words, 0
                for w in range(words):
                    seen |= level[w] & plane[w]
                for w in range(words):
                    level[w] &= plane[w] | -<word>(seen == 0)  # only if seen
            tied.keep_most_typical(level, 1)
            for w in range(words):
                left[w] ^= level[w]
            if tied.found == 1 or count_ones(left, words) == 0:
                return 0
