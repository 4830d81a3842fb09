"""The measure that adds up the imbalances of all positions."""
# build: for each instruction set

from harness._kernels.base.bits cimport i64, popcount, word
from harness._kernels.base.measure cimport Measure, Part
from harness._kernels.base.tied cimport Tied


cdef class Total(Measure):
    def __init__(self):
        Measure.__init__(self, linear=True)  # every imbalance moves by 2 or stays
        self.additive = True

    cdef word term(self, i64 ones, i64 size) noexcept nogil:
        return max(2 * ones - size, size - 2 * ones)

    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus, i64 size) noexcept nogil:
        cdef i64 j, gain = 0
        for j in range(count):
            gain += popcount(parts[j].lower) - popcount(parts[j].higher)
        return gain

    cdef int narrow(self, Tied tied) except -1 nogil:
        tied.keep_most_typical(tied.tally.uneven(), 1)
        return 0
