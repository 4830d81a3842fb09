# A base for survival rules that judge vectors rather than members. It lists the rows of each
# distinct vector side by side, so that a rule's work grows with the vectors and not with mu.
#
# It uses `VectorEntry.first` for where a vector's rows begin, and `VectorEntry.last` for their
# number. A subclass must call `Grouped.prepare` from its own.

from harness._kernels.algorithms.fixed.survival cimport Survival
from harness._kernels.base.bits cimport i64

cdef struct Grouping:
    i64 vectors   # the length of `ids`
    i64 followed  # how many of the rows that are gone have left their groups


cdef class Grouped(Survival):
    cdef Grouping* grouping
    cdef int* ids     # of the generation's distinct vectors, dominated ones too
    cdef int* rows    # vector by vector
    cdef int* slots   # of each row in `rows`

    # Group the first so many rows: mu in `begin`, and 2 mu in a generation's first `select`.
    cdef void group(self, i64 count) noexcept nogil

    # Take the rows that are gone out of their groups.
    cdef void follow_losers(self) noexcept nogil

    # Remove outright all vectors of the fronts after this one.
    cdef void dismiss_after(self, i64 rank) noexcept nogil

    # These do for each row of a vector's group what `dismiss` and `tie` do for one.
    cdef void dismiss_group(self, i64 vector_id) noexcept nogil
    cdef void tie_group(self, i64 vector_id) noexcept nogil

    cdef inline i64 group_size(self, i64 vector_id) noexcept nogil:
        return <i64>self.pool.vectors.entries[vector_id].last

    cdef inline const int* group_rows(self, i64 vector_id) noexcept nogil:
        return self.rows + self.pool.vectors.entries[vector_id].first
