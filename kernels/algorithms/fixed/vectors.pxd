# The distinct fitness vectors of a population of fixed size. There are often far fewer of them
# than members, so they are what gets ranked. Each has a number, its vector_id.

cimport cython

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.problem cimport CellRule, Locate, Problem

cdef enum:
    CACHED_CELLS = 1 << 24  # a problem with more cells is evaluated every time
    SPARE_VECTORS = 1 << 13   # vectors that no member has are remembered while there is room

cdef struct VectorEntry:
    word first, last  # for the algorithm's own use
    int count        # of its members
    int rank         # 0 for the first front
    int dominated_in  # the last `Vectors.epoch` in which it was found to be dominated
    unsigned char optimal, held  # whether it is on the Pareto front, and counted in `on_front`
    unsigned char outside        # whether it is not beyond the reference point of SMS-EMOA


@cython.final
cdef class Vectors(MemoryOwner):
    """A table that gives each distinct fitness vector an id.

    An id's key is minus its violation, and then its objectives, which are all -inf if it is
    infeasible. So Pareto dominance between keys is the rule for constraints.
    """

    cdef Problem problem
    cdef i64 capacity, columns
    cdef double* keys
    cdef VectorEntry* entries
    cdef i64 unused
    cdef int* free    # a stack of the `unused` ids
    cdef int* table   # open addressing by key: an id + 1, or 0
    cdef i64 mask
    cdef int epoch    # it ends when the front that `dominate` is asked about changes
    # A cache in front of the table. It is no part of the state.
    cdef list cache
    cdef CellRule cell_rule  # NO_CELLS if there are too many
    cdef Locate locate
    cdef int* slots   # of each cell: an id + 1, or 0
    cdef i64 marks
    cdef int* marked  # the cells whose slot is set

    cdef int save_or_load(self, Snapshot state) except -1
    cdef void clear(self) noexcept nogil
    cdef void collect(self) noexcept nogil

    cdef inline double* key(self, i64 vector_id) noexcept nogil:
        return self.keys + vector_id * self.columns

    cdef inline int* table_slot(self, const double* key) noexcept nogil
    cdef i64 intern(self, i64 cell) except -1 nogil

    cdef inline i64 place(self, const int* ids, i64 size, const double* key) noexcept nogil:
        """Return how many of the sorted ids precede the key."""
        cdef i64 half, first = 0
        cdef bint before
        while size:
            half = size >> 1
            before = precedes(self.key(ids[first + half]), key, self.columns)
            first += (size - half) & -<i64>before  # size - half if before else 0
            size = half
        return first

    cdef inline bint dominate(self, const int* front, i64 size, i64 vector_id) noexcept nogil:
        """Return whether a sorted front dominates a vector that is not in it."""
        return (
            self.entries[vector_id].dominated_in == self.epoch
            or self.search(front, size, vector_id)
        )

    cdef bint search(self, const int* front, i64 size, i64 vector_id) noexcept nogil
    cdef void end_epoch(self) noexcept nogil


cdef inline bint precedes(const double* a, const double* b, i64 columns) noexcept nogil:
    """Return whether a is lexicographically greater. A vector precedes all that it dominates."""
    cdef bint result = False
    cdef i64 i
    for i in range(columns - 1, -1, -1):
        result = (a[i] > b[i]) | (a[i] == b[i]) & result
    return result
