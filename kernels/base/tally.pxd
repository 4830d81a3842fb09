# The surplus of ones over zeros at each position, as planes of bits. A whole string is counted in
# a few operations to the word, where `Balance` suits changes of a few positions.

cimport cython

from harness._kernels.base.bits cimport (
    WIDTH, i64, lanes, load_lanes, no_lanes, popcounts, store_lanes, sum_lanes, word,
)
from harness._kernels.base.memory cimport MemoryOwner, Snapshot


@cython.final
cdef class Tally(MemoryOwner):
    """Bit-sliced counters: plane b holds bit b of every position's number."""

    cdef i64 n, words
    cdef i64 depth     # the number of planes
    cdef i64 stride    # the words of a plane, which zeros fill up to whole vectors
    cdef i64 size      # how many strings are counted
    cdef word* planes  # the surplus in two's complement, so the last plane marks the negative
    cdef word* inside  # the positions below n
    cdef word* sizes   # where `imbalances` writes
    cdef word* masks   # three planes of scratch for the measures

    cdef int save_or_load(self, Snapshot state) except -1
    cdef void clear(self) noexcept nogil

    cdef inline const word* negative(self) noexcept nogil:
        """Return the plane of the positions that have more zeros than ones."""
        return self.planes + (self.depth - 1) * self.stride

    cdef inline void count(self, const word* x, i64 sign) noexcept nogil:
        """Add (sign 1) or remove (sign -1) a string."""
        cdef i64 _, w = 0, stride = self.stride, depth = self.depth
        cdef lanes carry, old, down
        cdef word* plane
        cdef word bits = self.inside[0], falls = x[0] ^ -<word>(sign > 0)
        self.size += sign
        if self.words == 1:  # the same without vectors, which is quicker
            plane = self.planes
            for _ in range(depth):
                plane[0], bits = plane[0] ^ bits, bits & (plane[0] ^ falls)
                plane += stride
            return
        while w < self.words:
            carry, plane = load_lanes(self.inside + w), self.planes + w
            down = load_lanes(x + w) ^ -<word>(sign > 0)
            for _ in range(depth):
                old = load_lanes(plane)
                store_lanes(plane, old ^ carry)
                carry &= old ^ down
                plane += stride
            w += WIDTH

    cdef inline word* uneven(self) noexcept nogil:
        """Return the positions whose surplus is not 0, written to the first plane of `masks`."""
        cdef i64 b, w = 0, stride = self.stride
        cdef i64 depth = 1 if self.size & 1 else self.depth  # a surplus has the size's parity
        cdef lanes seen
        cdef word bits = 0
        if self.words == 1:
            for b in range(depth):
                bits |= self.planes[b * stride]
            self.masks[0] = bits
            return self.masks
        while w < self.words:
            seen = no_lanes()
            for b in range(depth):
                seen |= load_lanes(self.planes + b * stride + w)
            store_lanes(self.masks + w, seen)
            w += WIDTH
        return self.masks

    cdef inline i64 overlap(self, const word* x) noexcept nogil:
        """Return the sum of the surpluses at the ones of x."""
        cdef lanes ones, part, total = no_lanes()
        cdef i64 b, w = 0, stride = self.stride
        while w < self.words:
            ones = load_lanes(x + w)
            part = no_lanes() - popcounts(ones & load_lanes(self.negative() + w))
            for b in range(self.depth - 2, -1, -1):
                part += part + popcounts(ones & load_lanes(self.planes + b * stride + w))
            total += part
            w += WIDTH
        return sum_lanes(total)

    cdef i64 imbalances(self) noexcept nogil
    cdef i64 total(self) noexcept nogil
    cdef word squares(self) noexcept nogil
    cdef void write(self, int* surplus) noexcept nogil
