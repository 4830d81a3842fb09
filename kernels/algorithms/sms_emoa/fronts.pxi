# The ranks of a population's vectors, kept up to date as single vectors come and go.


cdef class Fronts(MemoryOwner):
    def __init__(self, FixedPopulation pool):
        self.pool = pool
        self.last = <int*>allocate(self.memory, 4 * (pool.rows + 1))
        self.moved = <int*>allocate(self.memory, 4 * pool.rows)

    cdef int save_or_load(self, Snapshot state) except -1:
        state.blocks(self.memory)
        state.carry(&self.worst, 8)
        return state.number(&self.size, 1, self.pool.rows)

    cdef void insert(self, i64 vector_id) noexcept nogil:
        """Rank a new vector, and move those that it displaces to the next front.

        A rank is one more than the worst of the dominators. So a vector moves down by one if the
        newcomer, or one that has moved, dominates it and now shares its front.
        """
        cdef VectorEntry* entries = self.pool.vectors.entries
        cdef const double* keys = self.pool.vectors.keys
        cdef int* live = self.pool.live
        cdef i64 i, j, other, moved = 1, columns = self.pool.vectors.columns
        cdef const double* key = keys + vector_id * columns
        cdef i64 place = self.pool.vectors.place(live, self.pool.distinct, key)
        cdef int rank = 0
        for j in range(place):  # the mask makes the term 0 unless the other dominates the key
            other = live[j]
            rank = max(
                rank, (entries[other].rank + 1) & -at_least(keys + other * columns, key, columns)
            )
        entries[vector_id].rank, self.moved[0] = rank, <int>vector_id
        for j in range(place, self.pool.distinct):
            other = live[j]
            if not at_least(key, keys + other * columns, columns):
                continue
            for i in range(moved - 1, -1, -1):
                if entries[self.moved[i]].rank == entries[other].rank and at_least(
                    keys + self.moved[i] * columns, keys + other * columns, columns
                ):
                    entries[other].rank += 1
                    self.moved[moved] = <int>other
                    moved += 1
                    break
        memmove(live + place + 1, live + place, 4 * (self.pool.distinct - place))
        live[place] = <int>vector_id
        self.pool.distinct += 1

    cdef void remove(self, i64 vector_id) noexcept nogil:
        """Remove a vector of the last front, which changes no rank."""
        cdef int* live = self.pool.live
        cdef const double* key = self.pool.vectors.key(vector_id)
        cdef i64 place = self.pool.vectors.place(live, self.pool.distinct, key)
        self.pool.distinct -= 1
        memmove(live + place, live + place + 1, 4 * (self.pool.distinct - place))

    cdef void find_last(self) noexcept nogil:
        cdef VectorEntry* entries = self.pool.vectors.entries
        cdef const int* live = self.pool.live
        cdef i64 j, size = 0
        cdef int worst = 0
        for j in range(self.pool.distinct):
            worst = max(worst, entries[live[j]].rank)
        for j in range(self.pool.distinct):
            self.last[size] = live[j]
            size += entries[live[j]].rank == worst
        self.size, self.worst = size, worst
