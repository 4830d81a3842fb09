"""Bit-sliced counts of a population's ones at each position, and the sums that follow from them."""
# build: for each instruction set

from libc.stdint cimport uint32_t
from libc.string cimport memcpy, memset

from harness._kernels.base.bits cimport between, count_ones, popcount, round_up, used_words
from harness._kernels.base.memory cimport allocate


cdef class Tally(MemoryOwner):
    def __init__(self, i64 n, i64 words, most):
        """Make room for counting up to `most` strings."""
        cdef i64 w
        self.n, self.words, self.depth = n, words, most.bit_length() + 1
        self.stride = round_up(words, 4)
        self.planes = <word*>allocate(self.memory, 8 * self.stride * (2 * self.depth + 4))
        self.sizes = self.planes + self.stride * self.depth
        self.masks = self.sizes + self.stride * self.depth
        self.inside = self.masks + 3 * self.stride
        for w in range(words):
            self.inside[w] = between(w, 0, n)

    cdef int save_or_load(self, Snapshot state) except -1:
        cdef i64 b
        state.carry(&self.size, 8)
        for b in range(self.depth):
            state.carry(self.planes + b * self.stride, 8 * self.words)
        return 0

    cdef void clear(self) noexcept nogil:
        self.size = 0
        memset(self.planes, 0, 8 * self.stride * self.depth)

    cdef i64 imbalances(self) noexcept nogil:
        """Write the absolute values to `sizes`, and return how many of its planes are in use."""
        cdef const word* planes = self.planes
        cdef word* sizes = self.sizes
        cdef i64 b, w = 0, used = 0, stride = self.stride, depth = self.depth
        cdef lanes flips, size, negative
        cdef word bits, turned = 0, signs = self.negative()[0]
        if self.words == 1:  # the same without vectors, which is quicker
            for b in range(depth - 1):
                sizes[b * stride] = bits = planes[b * stride] ^ turned
                turned |= bits & signs
                used = b + 1 if bits else used
            return used
        while w < self.words:
            flips, negative = no_lanes(), load_lanes(self.negative() + w)
            for b in range(depth - 1):
                size = load_lanes(planes + b * stride + w) ^ flips
                flips |= size & negative  # negating flips the bits above the lowest 1
                store_lanes(sizes + b * stride + w, size)
                used = max(used, (b + 1) & -<i64>(used_words(size) != 0))  # b + 1 if size else 0
            w += WIDTH
        return used

    cdef i64 total(self) noexcept nogil:
        """Return the sum of the imbalances."""
        cdef i64 b, total = 0
        for b in range(self.imbalances()):
            total += popcount(self.sizes[b * self.stride]) << b
            if self.words > 1:
                total += count_ones(self.sizes + b * self.stride + 1, self.words - 1) << b
        return total

    cdef word squares(self) noexcept nogil:
        """Return the sum of the squared imbalances."""
        cdef i64 a, b, w, used = self.imbalances()
        cdef word both, total = 0
        for a in range(used):
            for b in range(used):
                for w in range(self.words):
                    both = self.sizes[a * self.stride + w] & self.sizes[b * self.stride + w]
                    total += <word>popcount(both) << a + b
        return total

    cdef void write(self, int* surplus) noexcept nogil:
        """Write the surplus of each position as a plain integer."""
        cdef const uint32_t* halves = <const uint32_t*>self.planes
        cdef uint32_t bits = 0
        cdef int part[32]
        cdef i64 b, half
        cdef int j
        for half in range((self.n + 31) >> 5):
            memset(part, 0, sizeof(part))
            for b in range(self.depth - 1, -1, -1):
                memcpy(&bits, halves + 2 * b * self.stride + half, 4)
                for j in range(32):
                    part[j] = 2 * part[j] + <int>(bits >> j & 1)
            for j in range(min(self.n - 32 * half, 32)):
                surplus[32 * half + j] = part[j] - (part[j] >> self.depth - 1 << self.depth)
