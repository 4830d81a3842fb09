"""Groups the rows of a generation by their vectors, for survival rules that judge those."""

from harness._kernels.algorithms.fixed.vectors cimport VectorEntry
from harness._kernels.base.memory cimport allocate


cdef class Grouped(Survival):
    cdef int prepare(self) except -1:
        self.grouping = <Grouping*>allocate(self.memory, sizeof(Grouping))
        self.ids = <int*>allocate(self.memory, 4 * 2 * self.mu)
        self.rows = <int*>allocate(self.memory, 4 * 2 * self.mu)
        self.slots = <int*>allocate(self.memory, 4 * 2 * self.mu)
        return 0

    cdef void group(self, i64 count) noexcept nogil:
        cdef VectorEntry* entries = self.pool.vectors.entries
        cdef VectorEntry* entry
        cdef const int* id_of = self.pool.vector_ids
        cdef i64 j, row, slot, vectors = 0, used = 0
        for j in range(self.grouping.vectors):  # now every group is empty
            entries[self.ids[j]].last = 0
        for row in range(count):
            entry = entries + id_of[row]
            if entry.last == 0:
                self.ids[vectors], entry.first = id_of[row], used
                vectors += 1
                used += entry.count
            slot = entry.first + entry.last
            self.rows[slot], self.slots[row] = <int>row, <int>slot
            entry.last += 1
        self.grouping[0] = Grouping(vectors=vectors, followed=0)

    cdef void follow_losers(self) noexcept nogil:
        cdef VectorEntry* entry
        cdef i64 j, slot
        cdef int moved
        for j in range(self.grouping.followed, self.losers):
            entry = self.pool.vectors.entries + self.pool.vector_ids[self.gone[j]]
            entry.last -= 1
            slot, moved = self.slots[self.gone[j]], self.rows[entry.first + entry.last]
            self.rows[slot], self.slots[moved] = moved, <int>slot
        self.grouping.followed = self.losers

    cdef void dismiss_after(self, i64 rank) noexcept nogil:
        cdef i64 j
        for j in range(self.grouping.vectors):
            if self.pool.vectors.entries[self.ids[j]].rank > rank:
                self.dismiss_group(self.ids[j])

    cdef void dismiss_group(self, i64 vector_id) noexcept nogil:
        cdef const int* rows = self.group_rows(vector_id)
        cdef i64 j, size = self.group_size(vector_id)
        for j in range(size):
            self.gone[self.losers + j] = rows[j]
        self.losers += size

    cdef void tie_group(self, i64 vector_id) noexcept nogil:
        cdef const int* rows = self.group_rows(vector_id)
        cdef int* tied = self.pool.tied.rows + self.pool.tied.count
        cdef i64 j, size = self.group_size(vector_id)
        for j in range(size):
            tied[j] = rows[j]
        self.pool.tied.count += size
