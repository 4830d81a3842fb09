"""Bit-sliced counts of a population's ones at each position, and the sums that follow from them."""
# build: for each instruction set

from libc.string cimport memset

from harness._kernels.base.bits cimport between, count_ones, popcount
from harness._kernels.base.memory cimport allocate


cdef class Tally(MemoryOwner):
    def __init__(self, i64 n, i64 words, most):
        """Make room for counting up to `most` strings."""
        cdef i64 w
        self.n, self.words, self.depth = n, words, most.bit_length() + 1
        self.planes = <word*>allocate(self.memory, 8 * words * (2 * self.depth + SHALLOW + 3))
        self.sizes = self.planes + words * self.depth
        self.masks = self.sizes + words * (self.depth + SHALLOW)
        self.inside = self.masks + 2 * words
        for w in range(words):
            self.inside[w] = between(w, 0, n)

    cdef int save_or_load(self, Snapshot state) except -1:
        state.carry(&self.size, 8)
        return state.carry(self.planes, 8 * self.words * self.depth)

    cdef void clear(self) noexcept nogil:
        self.size = 0
        memset(self.planes, 0, 8 * self.words * self.depth)

    cdef i64 total(self) noexcept nogil:
        """Return the sum of the imbalances."""
        cdef i64 b, total = 0
        for b in range(self.imbalances()):
            total += count_ones(self.sizes + b * self.words, self.words) << b
        return total

    cdef word squares(self) noexcept nogil:
        """Return the sum of the squared imbalances."""
        cdef i64 a, b, w, used = self.imbalances()
        cdef word both, total = 0
        for a in range(used):
            for b in range(used):
                for w in range(self.words):
                    both = self.sizes[a * self.words + w] & self.sizes[b * self.words + w]
                    total += <word>popcount(both) << a + b
        return total

    cdef void write(self, int* surplus) noexcept nogil:
        """Write the surplus of each position as a plain integer."""
        cdef i64 i, b
        cdef int weight
        memset(surplus, 0, 4 * self.n)
        for b in range(self.depth):
            weight = -(1 << b) if b == self.depth - 1 else 1 << b
            for i in range(self.n):
                surplus[i] += weight * <int>(self.planes[b * self.words + (i >> 6)] >> (i & 63) & 1)
