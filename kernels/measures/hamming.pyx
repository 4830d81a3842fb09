"""The total Hamming distance, which is (n * size^2 - the sum of squared imbalances) / 4."""
# build: for each instruction set

from harness._kernels.base.bits cimport i64, low_zeros, popcount, weigh_64, word
from harness._kernels.base.measure cimport Measure, Part
from harness._kernels.base.tied cimport Tied


cdef inline i64 signed_imbalance(const int* surplus, const Part* part, word one) noexcept nogil:
    """Return the imbalance at the single bit `one`: positive if it falls, negative if it rises.

    If `one` has no bit, the result is 0.
    """
    cdef int s = surplus[low_zeros(one) & 63]
    return max(s, -s) * (<i64>(part.lower & one != 0) - (part.higher & one != 0))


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
        # Up to a constant, a score is minus the member's total distance to the others.
        if tied.follows:
            tied.keep_most_distant()
        else:
            tied.keep_most_typical(tied.tally.sizes, tied.tally.imbalances())
        return 0
