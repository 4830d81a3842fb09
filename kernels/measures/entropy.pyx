"""The two entropies of the bits at each position, as measures and as recorded values.

With c ones among s members, -f ln f is c (ln s - ln c) / s. So all terms are sums of whole
multiples of logarithms, and those are taken from a table of integers.
"""
# build: for each instruction set

cimport cython
from libc.stdint cimport INT64_MAX

from harness._kernels.base.bits cimport (
    TWO_64, bit, bit_at, gather_bits, gather_flags, high_product, high_zeros, i64, rarely,
    take_lowest, word, words_for,
)
from harness._kernels.base.measure cimport Measure, Part, take_imbalance
from harness._kernels.base.memory cimport MemoryOwner, allocate
from harness._kernels.base.panel cimport Scoring
from harness._kernels.base.tied cimport Tied

include "logarithms.pxi"

cdef enum:
    ROUGH = 6
    KNOWN = 256

# What a position with so many ones gains if the population loses a 1 there, rather than a 0.
cdef struct Known:
    int ones, size
    i64 gain


cdef class Entropic(Measure):
    """The base class of both measures. A subclass defines `term`."""

    cdef Logarithms logarithms
    cdef list memory
    # What `weigh_positions` works out.
    cdef i64* costs      # of each position: what is lost if a member without the pattern's bit goes
    cdef word* pattern   # the bits whose removal is best
    cdef word* rough     # ROUGH planes: the costs, shifted down by `shift`
    cdef i64 shift
    cdef unsigned char* digits  # scratch
    cdef Known known[KNOWN]

    def __init__(self, n):
        Measure.__init__(self, steep=4)
        self.additive, self.memory = True, []
        # One more 1 changes a term by less than 2^5, so n such changes fit in 61 bits.
        self.logarithms = Logarithms(56 - n.bit_length())
        words = words_for(n)
        self.costs = <i64*>allocate(self.memory, 8 * 64 * words)
        self.pattern = <word*>allocate(self.memory, 8 * words)
        self.rough = <word*>allocate(self.memory, 8 * ROUGH * words)
        self.digits = <unsigned char*>allocate(self.memory, 64 * words)

    cdef int narrow(self, Tied tied) except -1 nogil:
        # Costs that are rounded down rule out most members, and only the rest are added up exactly.
        cdef i64 j, cost, least, found = 0
        self.weigh_positions(tied)
        least = self.cost(tied.string(tied.count - 1), tied.words, INT64_MAX)
        cdef Scoring scoring = Scoring(
            self.pattern, 0, self.rough, ROUGH, tied.words, -(least >> self.shift), NULL, tied.sums
        )
        tied.keep_best(&scoring)
        least = min(least, self.cost(tied.string(tied.best[0]), tied.words, least))
        for j in range(tied.count):
            if -tied.sums[j] > least >> self.shift:
                continue
            cost = self.cost(tied.string(j), tied.words, least)
            if cost < least:
                least, found = cost, 0
            tied.best[found] = <int>j
            found += cost == least
        tied.found = found
        return 0

    @cython.final
    cdef i64 cost(self, const word* x, i64 words, i64 most) noexcept nogil:
        """Return the sum of the costs where x lacks the pattern, or some number above `most`."""
        cdef word differ
        cdef i64 w, cost = 0
        for w in range(words):
            differ = x[w] ^ self.pattern[w]
            while differ:
                cost += self.costs[64 * w + take_lowest(&differ)]
            if cost > most:
                break
        return cost

    @cython.final
    cdef void weigh_positions(self, Tied tied) noexcept nogil:
        cdef unsigned char* digits = self.digits
        cdef const int* surplus = tied.surplus
        cdef i64* costs = self.costs
        cdef Known* known
        cdef word seen = 1
        cdef i64 i, b, w, ones, shift, n = tied.tally.n, size = tied.tally.size
        tied.tally.write(tied.surplus)
        for i in range(n):
            ones = (size + surplus[i]) >> 1
            known = self.known + (ones & KNOWN - 1)
            if rarely((known.ones != ones) | (known.size != size)):
                known[0] = Known(<int>ones, <int>size, self.gain_from_one(ones, size))
            costs[i] = known.gain
        for i in range(n):
            digits[i], costs[i] = costs[i] > 0, max(costs[i], -costs[i])
            seen |= costs[i]
        for w in range(tied.words):
            self.pattern[w] = gather_flags(digits + 64 * w)
        self.shift = shift = max(64 - high_zeros(seen) - ROUGH, 0)
        for i in range(n):
            digits[i] = <unsigned char>(<word>costs[i] >> shift)
        for w in range(tied.words):
            for b in range(ROUGH):
                self.rough[b * tied.words + w] = gather_bits(digits + 64 * w, b)

    @cython.final
    cdef i64 gain_from_one(self, i64 ones, i64 size) noexcept nogil:
        if ones == 0 or ones == size:  # all members agree, so it counts for nothing
            return 0
        return <i64>(self.term(ones, size - 1) - self.term(ones - 1, size - 1))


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
