# The surplus of ones over zeros at each position, as planes of bits. A whole string is counted in
# a few operations to the word, where `Balance` suits changes of a few positions.

cimport cython

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner, Snapshot

cdef enum:
    SHALLOW = 5  # there are always so many planes of `sizes`, so that loops can be unrolled


@cython.final
cdef class Tally(MemoryOwner):
    """Bit-sliced counters: plane b holds bit b of every position's number, in `words` words."""

    cdef i64 n, words, depth
    cdef i64 size      # how many strings are counted
    cdef word* planes  # the surplus in two's complement, so the last plane marks the negative
    cdef word* inside  # the positions below n
    cdef word* sizes   # where `imbalances` writes
    cdef word* masks   # two planes of scratch for the measures

    cdef int save_or_load(self, Snapshot state) except -1
    cdef void clear(self) noexcept nogil

    cdef inline const word* negative(self) noexcept nogil:
        """Return the plane of the positions that have more zeros than ones."""
        return self.planes + (self.depth - 1) * self.words

    cdef inline void count(self, const word* x, i64 sign) noexcept nogil:
        """Add (sign 1) or remove (sign -1) a string."""
        cdef i64 w, _, words = self.words, depth = self.depth
        cdef word carry, old, down
        cdef word* plane
        self.size += sign
        for w in range(words):
            carry, down, plane = self.inside[w], x[w] ^ -<word>(sign > 0), self.planes + w
            for _ in range(depth):
                old = plane[0]
                plane[0] = old ^ carry
                carry &= old ^ down
                plane += words

    cdef inline i64 imbalances(self) noexcept nogil:
        """Write the absolute values to `sizes`, and return how many of its planes are in use."""
        cdef i64 w, b, used = 0, words = self.words, depth = self.depth
        cdef word flips, size, negative
        for w in range(words):
            flips, negative = 0, self.negative()[w]
            for b in range(depth - 1):
                size = self.planes[b * words + w] ^ flips
                flips |= size & negative  # negating flips the bits above the lowest 1
                self.sizes[b * words + w] = size
                used = max(used, (b + 1) & -<i64>(size != 0))  # b + 1 if size else 0
        return used

    cdef inline word* uneven(self) noexcept nogil:
        """Return the positions whose surplus is not 0, written to the first plane of `masks`."""
        cdef i64 w, b, words = self.words, depth = self.depth
        cdef word seen
        for w in range(words):
            seen = 0
            for b in range(depth):
                seen |= self.planes[b * words + w]
            self.masks[w] = seen
        return self.masks

    cdef i64 total(self) noexcept nogil
    cdef word squares(self) noexcept nogil
    cdef void write(self, int* surplus) noexcept nogil
