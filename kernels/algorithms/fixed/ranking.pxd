# Non-dominated sorting of the distinct vectors. It is done only when their set has changed, and
# then builds on the last generation's order and ranks.

cimport cython

from harness._kernels.algorithms.fixed.population cimport FixedPopulation
from harness._kernels.algorithms.fixed.vectors cimport VectorEntry
from harness._kernels.base.bits cimport i64
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.pace cimport Pace

cdef struct Sorting:
    i64 fresh    # vectors that the offspring have brought
    i64 compared  # how many of those have been compared with the parents
    i64 ranked   # how many of `live` have their rank
    i64 fronts
    i64 stage    # ARRANGED, or what has happened since: SHRUNK or MERGED
    bint flat    # whether the survivors were all in the first front
    bint grown   # whether this generation has added to `live`


@cython.final
cdef class Ranking(MemoryOwner):
    cdef FixedPopulation pool
    cdef Sorting now
    cdef int* fresh
    cdef int* scratch
    # Each front is two stacks, of the vectors that were in it before and of those that are new
    # to it. They are linked by places in `live`, and end at -1.
    cdef int* tops
    cdef int* links
    cdef int* starts  # where each front begins in a list of `arranged`
    # One list for up to two objectives, since it orders a front in both. Else one for each.
    cdef i64 lists
    cdef int* orders    # lists 1, 2, ... in descending order of their objective; 0 is `live`
    cdef int* arranged  # each list once more, front by front

    cdef int prepare(self) except -1
    cdef int save_or_load(self, Snapshot state) except -1
    cdef inline int* order(self, i64 number) noexcept nogil

    cdef inline void add(self, i64 vector_id) noexcept nogil:
        """Count one more member with this vector, and list the vector as fresh if it is new."""
        cdef VectorEntry* entry = self.pool.vectors.entries + vector_id
        self.fresh[self.now.fresh] = <int>vector_id
        self.now.fresh += entry.count == 0
        entry.count += 1

    cdef bint update(self, Pace pace) noexcept nogil
    cdef void drop_extinct(self) noexcept nogil
    cdef void merge_fresh(self) noexcept nogil
    cdef void sort(self, int* ids, i64 count, i64 number) noexcept nogil
    cdef inline void merge(
        self, int* ids, i64 count, const int* others, i64 more, i64 number
    ) noexcept nogil
    cdef inline i64 rank_next(self) noexcept nogil
    cdef inline bint dominates(self, i64 place, const double* key) noexcept nogil
    cdef void arrange(self) noexcept nogil

    cdef inline const int* front(self, i64 number, i64 rank) noexcept nogil:
        """Return the ids of the front with this rank, in the order of list `number`."""
        return self.arranged + number * self.pool.rows + self.starts[rank]

    cdef inline i64 size(self, i64 rank) noexcept nogil:
        """Return how many vectors the front with this rank has."""
        return self.starts[rank + 1] - self.starts[rank]

    cdef inline i64 members(self, i64 rank) noexcept nogil:
        """Return how many rows have a vector of that front, counting those that are gone."""
        cdef const int* front = self.front(0, rank)
        cdef i64 j, members = 0
        for j in range(self.size(rank)):
            members += self.pool.vectors.entries[front[j]].count
        return members
