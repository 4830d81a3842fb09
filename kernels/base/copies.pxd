# The distinct strings among the tied. Copies of a string score alike, and a population that
# descends from a few members is mostly copies. So the measure is asked about one of each.

cimport cython

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner
from harness._kernels.base.tied cimport Tied


@cython.final
cdef class Copies(MemoryOwner):
    """The tied, sorted into kinds of equal strings. It only saves work, and has no state."""

    cdef Tied tied
    cdef Tied distinct  # one row of each kind that has members left
    cdef i64 least      # among fewer tied, it does not pay to look for copies
    cdef bint in_use    # whether `distinct` stands for `tied`
    cdef int* kinds     # of each entry of `tied`. A kind is named by the row that `distinct` has
    cdef int* members   # of each kind
    cdef int* places    # of each kind in `distinct`
    cdef int* table     # open addressing by string: a kind, or -1
    cdef unsigned char* wins  # scratch, of each kind

    cdef void sort(self, i64 leaving) noexcept nogil
    cdef inline i64 find_kind(self, i64 row, i64 slots) noexcept nogil
    cdef void spread_best(self) noexcept nogil
    cdef void remove(self, i64 index) noexcept nogil
