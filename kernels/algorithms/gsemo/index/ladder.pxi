# The index for two objectives: as the first rises, the second falls, so one sorted list serves.
# It is cut into leaves, so that a change moves few entries.


cdef struct LadderLeaf:
    double x[LEAF]
    double y[LEAF]
    int members[LEAF]
    i64 size


cdef inline void move_entries(
    LadderLeaf* to, i64 at, LadderLeaf* source, i64 first
) noexcept nogil:
    """Make the source's entries from `first` on the last ones of a leaf, from `at` on."""
    cdef i64 count = source.size - first
    memmove(to.x + at, source.x + first, 8 * count)
    memmove(to.y + at, source.y + first, 8 * count)
    memmove(to.members + at, source.members + first, 4 * count)
    to.size = at + count


@cython.final
cdef class Ladder(Index):
    cdef i64 used, room
    cdef LadderLeaf* leaves
    cdef int* order     # the `used` leaves by rising x, and then the spare ones
    cdef double* tops   # the largest x of each used leaf, in that order

    cdef int clear(self) except -1 nogil:
        self.used = 0
        return 0

    cdef inline LadderLeaf* leaf(self, i64 rank) noexcept nogil:
        return self.leaves + self.order[rank]

    cdef inline (i64, i64) find(self, double x) noexcept nogil:
        """Return the leaf's rank and the place of the first entry from x on, or else the end."""
        cdef i64 rank = count_below(self.tops, self.used, x)
        rank -= rank == self.used
        cdef LadderLeaf* leaf = self.leaf(rank)
        return rank, count_below(leaf.x, leaf.size, x)

    cdef i64 covering(self, const double* f) noexcept nogil:
        cdef i64 rank, at
        if self.used == 0 or self.tops[self.used - 1] < f[0]:
            return -1
        rank, at = self.find(f[0])
        return self.leaf(rank).members[at] if self.leaf(rank).y[at] >= f[1] else -1

    cdef i64 evict(self, const double* f, int* members) noexcept nogil:
        cdef i64 rank, first, end, count = 0
        if self.used == 0:
            return 0
        rank, end = self.find(f[0])
        cdef LadderLeaf* leaf = self.leaf(rank)
        end += end < leaf.size and leaf.x[end] == f[0]
        while True:
            first = end
            while first > 0 and leaf.y[first - 1] <= f[1]:
                first -= 1
                members[count] = leaf.members[first]
                count += 1
            move_entries(leaf, first, leaf, end)
            self.update_leaf(rank)
            if first > 0 or rank == 0:
                return count
            rank -= 1
            leaf = self.leaf(rank)
            end = leaf.size

    cdef void update_leaf(self, i64 rank) noexcept nogil:
        """Record a leaf's largest x after a change. An empty leaf becomes a spare."""
        cdef int number = self.order[rank]
        cdef LadderLeaf* leaf = self.leaves + number
        if leaf.size:
            self.tops[rank] = leaf.x[leaf.size - 1]
            return
        self.used -= 1
        memmove(self.order + rank, self.order + rank + 1, 4 * (self.used - rank))
        memmove(self.tops + rank, self.tops + rank + 1, 8 * (self.used - rank))
        self.order[self.used] = number

    cdef int add(self, const double* f, i64 member) except -1 nogil:
        cdef i64 rank = 0, at = 0
        if self.used == 0:
            self.open_leaf(0)
        else:
            rank, at = self.find(f[0])
        cdef LadderLeaf* leaf = self.leaf(rank)
        move_entries(leaf, at + 1, leaf, at)
        leaf.x[at], leaf.y[at], leaf.members[at] = f[0], f[1], <int>member
        if leaf.size == LEAF:
            self.open_leaf(rank + 1)
            leaf = self.leaf(rank)
            move_entries(self.leaf(rank + 1), 0, leaf, LEAF // 2)
            leaf.size = LEAF // 2
            self.update_leaf(rank + 1)
        self.update_leaf(rank)
        return 0

    cdef int open_leaf(self, i64 rank) except -1 nogil:
        if self.used == self.room:
            with gil:
                self.grow()
        cdef int number = self.order[self.used]
        memmove(self.order + rank + 1, self.order + rank, 4 * (self.used - rank))
        memmove(self.tops + rank + 1, self.tops + rank, 8 * (self.used - rank))
        self.order[rank], self.leaves[number].size = number, 0
        self.used += 1
        return 0

    cdef int grow(self) except -1:
        cdef i64 number, used = self.used, room = 2 * self.room + 4
        cdef list blocks = []
        cdef void* leaves = enlarged(
            blocks, self.leaves, sizeof(LadderLeaf) * used, sizeof(LadderLeaf) * room
        )
        cdef void* order = enlarged(blocks, self.order, 4 * used, 4 * room)
        self.tops = <double*>enlarged(blocks, self.tops, 8 * used, 8 * (room + LEAF))
        self.leaves, self.order = <LadderLeaf*>leaves, <int*>order
        self.blocks, self.room = blocks, room
        for number in range(used, room):
            self.order[number] = <int>number
        return 0

    cdef void rename(self, const double* f, i64 member) noexcept nogil:
        cdef i64 rank, at
        rank, at = self.find(f[0])
        self.leaf(rank).members[at] = <int>member


cdef inline i64 count_below(const double* rising, i64 size, double x) noexcept nogil:
    """Return how many of the rising values are below x. It may read LEAF values past the end.

    Each round compares many values at once, which is quicker than waiting for one comparison after
    another.
    """
    cdef i64 j, step, passed, first = 0
    while size > LEAF:
        step, passed = size >> 3, 0
        for j in range(1, 8):
            passed += rising[first + j * step - 1] < x
        first += passed * step
        size -= 7 * step
    return first + popcount(~compare_32(rising + first, x, True) & bit(size) - 1)
