# Random and partial orders of arrays.

from harness._kernels.base.bits cimport high_product, i64, word
from harness._kernels.base.random cimport Random


cdef inline void permute(int* out, i64 size, const word* draws) noexcept nogil:
    """Write the numbers below `size` in a uniformly random order."""
    cdef word j, other
    for j in range(<word>size):
        other = high_product(draws[j], j + 1)
        out[j] = out[other]
        out[other] = <int>j


cdef inline bint at_least(const double* a, const double* b, i64 columns) noexcept nogil:
    """Return whether a is at least b in every column, that is, whether it weakly dominates b."""
    cdef bint result = True
    cdef i64 i
    for i in range(columns):
        result &= a[i] >= b[i]
    return result


cdef void sample(Random random, int* items, i64 size, i64 count) noexcept nogil


cdef word nth_largest(word* values, i64 size, i64 place) noexcept nogil
