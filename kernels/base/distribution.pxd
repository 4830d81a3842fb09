# Distributions on 0, 1, 2, ..., sampled by inverting a table of 64-bit thresholds.

cimport cython

from harness._kernels.base.bits cimport high_product, i64, word
from harness._kernels.base.memory cimport MemoryOwner


@cython.final
cdef class Distribution(MemoryOwner):
    cdef double* weights  # set by the owner, before `tabulate`
    cdef word* cuts       # the value is at most i if the random word is at most cuts[i]
    cdef i64 lowest       # the least value that can be drawn

    cdef double tabulate(self, i64 size) noexcept nogil

    cdef inline i64 value(self, word u) noexcept nogil:
        """Return the value that the uniform random word u stands for."""
        cdef i64 i = self.lowest
        while u > self.cuts[i]:
            i += 1
        return i

    cdef inline i64 bisect(self, word u, i64 size) noexcept nogil:
        """Return the same as `value`, more quickly if that is large. `size` is the table's."""
        cdef i64 half, first = self.lowest
        size -= first
        while size:
            half = size >> 1
            first += (size - half) & -<i64>(u > self.cuts[first + half])  # size - half if so
            size = half
        return first

    cdef inline i64 value_above(self, i64 floor, word u) noexcept nogil:
        """Draw a value with the random word u, given that the value exceeds `floor`."""
        return self.value(self.cuts[floor] + 1 + high_product(u, ~self.cuts[floor]))


cdef Distribution tabulated(weights)
