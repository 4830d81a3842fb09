# The ranks of a population's vectors, kept up to date as single vectors come and go.

@cython.final
cdef class Fronts:
    cdef FixedPopulation pool
    cdef list memory
    cdef i64 worst  # the rank of the last front
    cdef i64 size
    cdef int* last  # its kinds, in the order of `precedes`
    cdef int* moved

    def __init__(self, FixedPopulation pool):
        self.pool, self.memory = pool, []
        self.last = <int*>allocate(self.memory, 4 * (pool.rows + 1))
        self.moved = <int*>allocate(self.memory, 4 * pool.rows)

    cdef int transfer(self, Snapshot state) except -1:
        state.blocks(self.memory)
        state.carry(&self.worst, 8)
        return state.number(&self.size, 1, self.pool.rows)

    cdef void insert(self, i64 kind) noexcept nogil:
        """A rank is one more than the worst of the dominators. So a vector moves down by one if
        the newcomer, or one that has moved, dominates it and now shares its front."""
        cdef Kind* kinds = self.pool.vectors.kinds
        cdef const double* keys = self.pool.vectors.keys
        cdef int* live = self.pool.live
        cdef i64 i, j, other, moved = 1, columns = self.pool.vectors.columns
        cdef const double* key = keys + kind * columns
        cdef i64 place = self.pool.vectors.place(live, self.pool.distinct, key)
        cdef int rank = 0
        for j in range(place):
            other = live[j]
            rank = max(
                rank, (kinds[other].rank + 1) & -at_least(keys + other * columns, key, columns)
            )
        kinds[kind].rank, self.moved[0] = rank, <int>kind
        for j in range(place, self.pool.distinct):
            other = live[j]
            if not at_least(key, keys + other * columns, columns):
                continue
            for i in range(moved - 1, -1, -1):
                if kinds[self.moved[i]].rank == kinds[other].rank and at_least(
                    keys + self.moved[i] * columns, keys + other * columns, columns
                ):
                    kinds[other].rank += 1
                    self.moved[moved] = <int>other
                    moved += 1
                    break
        memmove(live + place + 1, live + place, 4 * (self.pool.distinct - place))
        live[place] = <int>kind
        self.pool.distinct += 1

    cdef void remove(self, i64 kind) noexcept nogil:
        """It is in the last front, so no rank changes."""
        cdef int* live = self.pool.live
        cdef const double* key = self.pool.vectors.key(kind)
        cdef i64 place = self.pool.vectors.place(live, self.pool.distinct, key)
        self.pool.distinct -= 1
        memmove(live + place, live + place + 1, 4 * (self.pool.distinct - place))

    cdef void find_last(self) noexcept nogil:
        cdef Kind* kinds = self.pool.vectors.kinds
        cdef const int* live = self.pool.live
        cdef i64 j, size = 0
        cdef int worst = 0
        for j in range(self.pool.distinct):
            worst = max(worst, kinds[live[j]].rank)
        for j in range(self.pool.distinct):
            self.last[size] = live[j]
            size += kinds[live[j]].rank == worst
        self.size, self.worst = size, worst
