# GSEMO on a problem with a value and a cost. Its archive is a ladder: as the cost rises from one
# rung to the next, so does the value.

cimport cython

from harness._kernels.algorithms.sparse.run cimport SparseRun
from harness._kernels.base.bits cimport i64, word
from harness._kernels.problems.incremental cimport Totals

cdef struct Rung:
    i64 cost, value, row


@cython.final
cdef class SparseGsemo(SparseRun):
    cdef list blocks
    cdef i64 room
    cdef Rung* ladder
    cdef i64 excess  # if it is not 0, there is one member, who is infeasible
    # Bit i says whether iteration `origin` + i + 1 flips anything. Those that are played are 0.
    cdef word events
    cdef i64 origin

    cdef int reserve(self, i64 size) except -1 nogil
    cdef void draw_events(self) noexcept nogil
    cdef inline Rung rung(self, Totals totals, i64 row) noexcept nogil
    cdef inline i64 find(self, i64 cost, i64 guess) noexcept nogil
    cdef int offer(self, i64 parent, i64 near, word coin) except -1 nogil
    cdef bint wins_tie(self, i64 rival, i64 parent, word coin) noexcept nogil
    cdef int insert(self, i64 rank, Rung rung, i64 parent) except -1 nogil
    cdef void remove(self, i64 rank) noexcept nogil
