# The ranks of a population's vectors, kept up to date as single vectors come and go.
#
# Here `Kind.first` is the XOR of the rows that have the vector, so it names a sole member.
# `Kind.last` is OUTSIDE for a vector in use that is not beyond the reference point. For one that
# no member has, it is the `epoch` in which the last front was found to dominate it.

cdef enum:
    OUTSIDE = -1


@cython.final
cdef class Fronts:
    cdef FixedPopulation pool
    cdef list memory
    cdef i64 epoch  # counts the changes of the last front
    cdef i64 worst  # its rank
    cdef i64 size
    cdef int* last  # its kinds, in the order of `precedes`
    cdef int* moved

    def __init__(self, FixedPopulation pool):
        self.pool, self.memory, self.epoch = pool, [], 1
        self.last = <int*>allocate(self.memory, 4 * (pool.rows + 1))
        self.moved = <int*>allocate(self.memory, 4 * pool.rows)

    cdef int transfer(self, Snapshot state) except -1:
        state.blocks(self.memory)
        state.carry(&self.epoch, 8)
        state.carry(&self.worst, 8)
        return state.number(&self.size, 1, self.pool.rows)

    cdef inline bint dominate(self, i64 kind) noexcept nogil:
        """Whether the last front dominates a vector that no member has."""
        return self.pool.vectors.kinds[kind].last == self.epoch or self.search(kind)

    cdef bint search(self, i64 kind) noexcept nogil:
        cdef const double* keys = self.pool.vectors.keys
        cdef i64 j, columns = self.pool.vectors.columns
        cdef const double* key = keys + kind * columns
        cdef i64 end = self.place(self.last, self.size, key)
        # With up to two objectives, the nearest that precedes it is best in the last of them.
        for j in range(end - 1, max(end - 2, -1) if columns <= 3 else -1, -1):
            if at_least(keys + self.last[j] * columns, key, columns):
                self.pool.vectors.kinds[kind].last = <int>self.epoch
                return True
        return False

    cdef inline i64 place(self, const int* kinds, i64 size, const double* key) noexcept nogil:
        """How many of the sorted kinds precede the key."""
        cdef i64 half, first = 0
        cdef bint before
        while size:
            half = size >> 1
            before = precedes(
                self.pool.vectors.key(kinds[first + half]), key, self.pool.vectors.columns
            )
            first += (size - half) & -<i64>before
            size = half
        return first

    cdef void insert(self, i64 kind) noexcept nogil:
        """A rank is one more than the worst of the dominators. So a vector moves down by one if
        the newcomer, or one that has moved, dominates it and now shares its front."""
        cdef Kind* kinds = self.pool.vectors.kinds
        cdef const double* keys = self.pool.vectors.keys
        cdef int* live = self.pool.live
        cdef i64 i, j, other, moved = 1, columns = self.pool.vectors.columns
        cdef const double* key = keys + kind * columns
        cdef i64 place = self.place(live, self.pool.distinct, key)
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
        cdef i64 place = self.place(live, self.pool.distinct, self.pool.vectors.key(kind))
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
        self.epoch += 1
        if self.epoch == INT32_MAX:
            self.epoch = 1
            for j in range(self.pool.vectors.capacity):
                kinds[j].last = min(kinds[j].last, 0)
