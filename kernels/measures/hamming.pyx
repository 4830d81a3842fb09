"""The total Hamming distance, which is (n * size^2 - the sum of squared imbalances) / 4."""
# build: for each instruction set

from harness._kernels.base.bits cimport count_ones, i64, low_zeros, popcount, weigh_64, word
from harness._kernels.base.measure cimport Measure, Part
from harness._kernels.base.panel cimport EXCLUDED, Scoring, by_distance
from harness._kernels.base.tied cimport Tied


cdef inline i64 signed_imbalance(const int* surplus, const Part* part, word one) noexcept nogil:
    """Return the imbalance at the single bit `one`: positive if it falls, negative if it rises.

    If `one` has no bit, the result is 0.
    """
    cdef int s = surplus[low_zeros(one) & 63]
    return max(s, -s) * (<i64>(part.lower & one != 0) - (part.higher & one != 0))


cdef inline void add_offspring(Tied tied) noexcept nogil:
    """Narrow a steady list, whose sums are the overlaps with the members alone."""
    cdef const word* offspring = tied.strings + tied.mu * tied.words
    cdef Scoring scoring = by_distance(offspring, 0, tied.tally.inside)
    cdef i64 j, ones = count_ones(offspring, tied.words)
    for j in range(tied.summed, tied.count):
        tied.sums[j] = tied.tally.overlap(tied.string(j)) - ones
        tied.sums[j] += tied.weight(tied.string(j), &scoring)
    tied.summed, scoring.bases = tied.count, tied.sums
    tied.keep_best(&scoring)


cdef class Hamming(Measure):
    def __init__(self):
        Measure.__init__(self, steep=4)
        self.additive = True

    cdef word term(self, i64 ones, i64 size) noexcept nogil:
        return -ones * (size - ones)

    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus, i64 size) noexcept nogil:
        cdef i64 j, gain = 0
        cdef const int* at
        cdef word bits
        for j in range(count):
            at, bits = surplus + parts[j].first, parts[j].lower | parts[j].higher
            gain -= popcount(bits)
            if popcount(bits) > 2:
                gain += weigh_64(at, parts[j].lower, parts[j].higher)
            else:
                gain += signed_imbalance(at, parts + j, bits & -bits)
                gain += signed_imbalance(at, parts + j, bits & bits - 1)
        return gain

    cdef int narrow(self, Tied tied) except -1 nogil:
        # A member's total distance to the others is a constant less its overlap, so the greatest
        # overlap goes. A string adds its ones to each overlap, less its distance to the member.
        cdef Scoring scoring
        cdef i64 j, top = EXCLUDED
        if tied.steady:
            add_offspring(tied)
        elif tied.gone != NULL:  # a distance is n less that to the complement
            scoring = by_distance(tied.gone, ~<word>0, tied.tally.inside)
            scoring.bases = scoring.scores = tied.sums
            tied.keep_best(&scoring)
        else:
            for j in range(tied.count):
                tied.sums[j] = tied.scores[j] = tied.tally.overlap(tied.string(j))
                top = max(top, tied.scores[j])
            tied.summed = tied.count
            tied.keep(top)
        return 0

    cdef void follow_replacement(self, Tied tied, i64 row) noexcept nogil:
        # The offspring's own overlap gains 2 for each new 1. Any other gains 2 less for each of
        # the changed positions in which it differs from the offspring.
        cdef const word* offspring = tied.strings + tied.mu * tied.words
        cdef const word* member = tied.strings + row * tied.words
        cdef word* weights = tied.tally.masks
        cdef i64 j, w, gain = 0, stride = tied.tally.stride
        for w in range(tied.words):
            weights[w], weights[stride + w] = 0, offspring[w] ^ member[w]
            gain += 2 * popcount(offspring[w] & ~member[w])
        cdef Scoring scoring = by_distance(offspring, 0, weights)
        scoring.depth, scoring.stride = 2, stride
        tied.subtract_from_sums(&scoring)
        cdef i64* sums = tied.sums
        for j in range(tied.summed):
            sums[j] += gain
