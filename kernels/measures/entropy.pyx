"""The two entropies of the bits at each position, as measures and as recorded values.

With c ones among s members, -f ln f is c (ln s - ln c) / s. So all terms are sums of whole
multiples of logarithms, and those are taken from a table of integers.
"""
# build: for each instruction set

cimport cython
from libc.math cimport frexp, ldexp
from libc.stdint cimport INT64_MAX

from harness._kernels.base.bits cimport (
    TWO_64, bit, bit_at, gather_bits, gather_flags, high_product, high_zeros, i64, rarely,
    take_lowest, word, words_for,
)
from harness._kernels.base.measure cimport Measure, Part, take_imbalance
from harness._kernels.base.memory cimport MemoryOwner, allocate
from harness._kernels.base.panel cimport Scoring, by_distance
from harness._kernels.base.tied cimport Tied

include "logarithms.pxi"
include "weights.pxi"

cdef enum:
    KNOWN = 512  # the entries of the cache of `Entropic.step`, a power of two

cdef struct Known:
    int ones, size
    i64 step


cdef class Entropic(Measure):
    """The base class of both measures. A subclass defines `term`."""

    cdef Logarithms logarithms
    cdef Known known[KNOWN]  # recent values of `step`

    def __init__(self, n):
        Measure.__init__(self, steep=4)
        self.additive = True
        # One more 1 changes a term by less than 2^5, so n such changes fit in 61 bits.
        self.logarithms = Logarithms(56 - n.bit_length())

    cdef inline i64 step(self, i64 ones, i64 size) noexcept nogil:
        """Return the term for so many ones, less that for one fewer."""
        cdef Known* known = self.known + (ones & KNOWN - 1)
        if rarely((known.ones != ones) | (known.size != size)):
            known.ones, known.size = <int>ones, <int>size
            known.step = <i64>(self.term(ones, size) - self.term(ones - 1, size))
        return known.step

    cdef int narrow(self, Tied tied) except -1 nogil:
        if tied.notes is None:
            with gil:
                tied.notes = Weights(tied)
        cdef i64* gains = (<Weights>tied.notes).gains
        cdef const int* surplus = tied.surplus
        cdef i64 i, ones, size = tied.tally.size
        tied.tally.write(tied.surplus)
        for i in range(tied.tally.n):
            ones = (size + surplus[i]) >> 1
            gains[i] = self.step(ones, size - 1) if 0 < ones < size else 0
        (<Weights>tied.notes).narrow(tied)
        return 0


@cython.final
cdef class Entropy(Entropic):
    """The entropy of ones and zeros, which is a function of the imbalances."""

    cdef word term(self, i64 ones, i64 size) noexcept nogil:
        return self.logarithms.times_log(ones) + self.logarithms.times_log(size - ones)

    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus, i64 size) noexcept nogil:
        cdef word bits
        cdef i64 j, majority, gain = 0
        for j in range(count):
            bits = parts[j].lower
            while bits:
                majority = (size + take_imbalance(&bits, surplus + parts[j].first)) >> 1
                gain += self.step(majority, size)
            bits = parts[j].higher
            while bits:
                majority = (size + take_imbalance(&bits, surplus + parts[j].first)) >> 1
                gain -= self.step(majority + 1, size)
        return gain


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
        cdef word differ
        cdef i64 w, i, added, gain = 0
        for w in range(words_for(n)):
            differ = child[w] ^ rival[w]
            while differ:
                i = 64 * w + take_lowest(&differ)
                added = bit_at(child, i)
                gain += (1 - 2 * added) * self.step(((size + surplus[i]) >> 1) + added, size)
        return (gain > 0) - (gain < 0)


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
