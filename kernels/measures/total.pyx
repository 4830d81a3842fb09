"""The measure that adds up the imbalances of all positions."""
# build: for each instruction set

cimport cython
from libc.string cimport memcpy, memset

from harness._kernels.base.bits cimport (
    WIDE_WIDTH, WIDTH, add_bits, bit, count_ones, empty_words, greater, greatest, i64, lanes,
    list_bits, load_lanes, load_wide, no_lanes, popcount, reaching, round_up, spread, store_lanes,
    store_wide, take_lowest, used_words, wide, word, words_for,
)
from harness._kernels.base.measure cimport Measure, Part
from harness._kernels.base.memory cimport MemoryOwner, allocate
from harness._kernels.base.panel cimport Scoring, by_distance
from harness._kernels.base.tied cimport FEW, Tied

include "total_columns.pxi"
include "total_settled.pxi"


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
        if tied.notes is None:
            with gil:
                tied.notes = Settled(tied) if tied.steady else Columns(tied)
        if tied.steady and tied.words > 2 and tied.count > 2 * FEW:
            (<Settled>tied.notes).narrow(tied)
        elif not tied.steady and (<Columns>tied.notes).suit(tied):
            (<Columns>tied.notes).narrow(tied)
        else:
            tied.keep_most_typical(tied.tally.uneven(), 1)
        return 0
