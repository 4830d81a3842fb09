"""The two entropies of the bits at each position, as measures and as recorded values.

With c ones among s members, -f ln f is c (ln s - ln c) / s. So all terms are sums of whole
multiples of logarithms, and those are taken from a table of integers.
"""
# build: for each instruction set

cimport cython

from harness._kernels.base.bits cimport (
    TWO_64, bit, bit_at, high_product, high_zeros, i64, take_lowest, word, words_for,
)
from harness._kernels.base.measure cimport Measure, Part, take_imbalance
from harness._kernels.base.memory cimport MemoryOwner, allocate
from harness._kernels.base.tied cimport Tied

include "logarithms.pxi"


cdef class Entropic(Measure):
    """The base class of both measures. A subclass defines `term`."""

    cdef Logarithms logarithms
    cdef list memory
    cdef i64* sums  # scratch: for every four positions, the weight of each subset of them

    def __init__(self, n):
        Measure.__init__(self, steep=4)
        self.additive, self.memory = True, []
        # One more 1 changes a term by less than 2^5, so n such changes fit in 61 bits.
        self.logarithms = Logarithms(56 - n.bit_length())
        self.sums = <i64*>allocate(self.memory, 8 * 4 * 64 * words_for(n))

    cdef int narrow(self, Tied tied) except -1 nogil:
        # A score is the gain from removing the member, less that from removing the majority's bits.
        cdef const word* minority = tied.tally.negative()
        cdef const i64* sums
        cdef const word* x
        cdef word unusual
        cdef i64 j, w, score, top = 0
        self.weigh_subsets(tied)
        for j in range(tied.count):
            x, score = tied.string(j), 0
            for w in range(tied.words):
                unusual, sums = ~(x[w] ^ minority[w]) & tied.tally.inside[w], self.sums + 256 * w
                while unusual:
                    score += sums[unusual & 15]
                    unusual, sums = unusual >> 4, sums + 16
            tied.scores[j] = score
            top = max(top, score) if j else score
        tied.keep(top)
        return 0

    @cython.final
    cdef void weigh_subsets(self, Tied tied) noexcept nogil:
        """Fill `sums`, where a position weighs what it gains if its minority loses a member."""
        cdef i64 i, subset, first, ones, weight, size = tied.tally.size
        cdef i64* sums
        tied.tally.write(tied.surplus)
        for i in range(tied.tally.n):
            ones, weight = (size + tied.surplus[i]) >> 1, 0
            if 0 < ones < size:
                weight = <i64>(self.term(ones, size - 1) - self.term(ones - 1, size - 1))
            if tied.surplus[i] >= 0:
                weight = -weight
            sums, first = self.sums + 16 * (i >> 2), 1 << (i & 3)
            for subset in range(first):
                sums[first + subset] = sums[subset] + weight


@cython.final
cdef class Entropy(Entropic):
    """The entropy of ones and zeros, which is a function of the imbalances."""

    cdef word term(self, i64 ones, i64 size) noexcept nogil:
        return self.logarithms.times_log(ones) + self.logarithms.times_log(size - ones)

    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus, i64 size) noexcept nogil:
        cdef word bits, gain = 0
        cdef i64 j, majority
        for j in range(count):
            bits = parts[j].lower
            while bits:
                majority = (size + take_imbalance(&bits, surplus + parts[j].first)) >> 1
                gain += self.term(majority, size) - self.term(majority - 1, size)
            bits = parts[j].higher
            while bits:
                majority = (size + take_imbalance(&bits, surplus + parts[j].first)) >> 1
                gain += self.term(majority, size) - self.term(majority + 1, size)
        return <i64>gain


@cython.final
cdef class EntropyOnes(Entropic):
    """The entropy of the ones alone, which is largest where a share of 1/e has a 1."""

    def __init__(self, n):
        Entropic.__init__(self, n)
        self.opaque = True

    cdef word term(self, i64 ones, i64 size) noexcept nogil:
        return self.logarithms.times_log(ones) - <word>ones * self.logarithms.log(size)

    cdef int compare(
        self, const word* child, const word* rival, const int* surplus, i64 n, i64 size
    ) except -2 nogil:
        cdef word differ, gain = 0
        cdef i64 w, i, ones
        for w in range(words_for(n)):
            differ = child[w] ^ rival[w]
            while differ:
                i = 64 * w + take_lowest(&differ)
                ones = (size + surplus[i]) >> 1
                gain += self.term(ones, size) - self.term(ones + 2 * bit_at(child, i) - 1, size)
        return (<i64>gain > 0) - (<i64>gain < 0)


cdef enum:
    FINEST = 57  # bits after the point, which leaves 5 for the whole part of a logarithm

cdef Logarithms finest = Logarithms(FINEST)


def entropies(surpluses, i64 size):
    """Return `entropy` and `entropy_ones` in nats, given what `Run.surpluses` returns."""
    cdef bytes data = surpluses.tobytes()
    cdef const int* surplus = <const int*><const char*>data
    cdef word low[2]
    cdef word high[2]
    cdef word factor, product, whole = finest.log(size)
    cdef i64 i, side, count
    low[0] = low[1] = high[0] = high[1] = 0
    for i in range(len(surpluses)):
        for side in range(2):
            count = (size - surplus[i] if side else size + surplus[i]) >> 1
            factor = whole - finest.log(count)
            product = <word>count * factor
            low[side] += product
            high[side] += high_product(count, factor) + (low[side] < product)
    cdef double unit = 0.6931471805599453 / (<double>bit(FINEST) * max(size, 1))
    cdef word both = low[0] + low[1]
    return (
        ((high[0] + high[1] + (both < low[0])) * TWO_64 + both) * unit,
        (high[0] * TWO_64 + low[0]) * unit,
    )
