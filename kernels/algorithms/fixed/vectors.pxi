# The distinct fitness vectors of a population of fixed size. There are often far fewer of them
# than members, so they are what gets ranked. Each has a number, its kind.

cdef enum:
    CACHED_CELLS = 1 << 24  # a problem with more cells is evaluated every time
    SPARE_KINDS = 1 << 13   # vectors that no member has are remembered while there is room

cdef struct Kind:
    word first, last  # for the algorithm's own use
    int count        # of its members
    int rank         # 0 for the first front
    int doomed       # the last `Vectors.epoch` in which it was found to be dominated
    unsigned char optimal, held  # whether it is on the Pareto front, and counted in `on_front`
    unsigned char outside        # whether it is not beyond the reference point of SMS-EMOA


@cython.final
cdef class Vectors:
    """A kind's key is minus its violation, and then its objectives, which are all -inf if it is
    infeasible. So Pareto dominance between keys is the rule for constraints."""

    cdef list memory
    cdef Problem problem
    cdef i64 capacity, columns
    cdef double* keys
    cdef Kind* kinds
    cdef i64 unused
    cdef int* free    # a stack of the `unused` kinds
    cdef int* table   # open addressing by key: a kind + 1, or 0
    cdef i64 mask
    cdef int epoch    # it ends when the front that `dominate` is asked about changes
    # A cache in front of the table. It is no part of the state.
    cdef list cache
    cdef Locate locate
    cdef int* slots   # of each cell: a kind + 1, or 0
    cdef i64 marks
    cdef int* marked  # the cells whose slot is set

    @staticmethod
    def capacity_for(Problem problem, members):
        return 2 * members + min(problem.cells, <i64>SPARE_KINDS)

    def __init__(self, Problem problem, i64 members):
        self.memory, self.cache = [], []
        self.problem, self.columns = problem, problem.objectives + 1
        capacity = Vectors.capacity_for(problem, members)
        self.capacity, self.mask = capacity, (2 << capacity.bit_length()) - 1
        self.keys = <double*>allocate(self.memory, 8 * self.capacity * self.columns)
        self.kinds = <Kind*>allocate(self.memory, sizeof(Kind) * self.capacity)
        self.free = <int*>allocate(self.memory, 4 * self.capacity)
        self.table = <int*>allocate(self.memory, 4 * (self.mask + 1))
        self.locate = problem.locate if problem.cells <= CACHED_CELLS else nowhere
        self.slots = <int*>allocate(self.cache, 4 * min(problem.cells, <i64>CACHED_CELLS))
        self.marked = <int*>allocate(self.cache, 4 * self.capacity)

    cdef int transfer(self, Snapshot state) except -1:
        state.blocks(self.memory)
        state.carry(&self.epoch, 4)
        return state.number(&self.unused, 0, self.capacity)

    cdef void clear(self) noexcept nogil:
        memset(self.kinds, 0, sizeof(Kind) * self.capacity)
        self.epoch = 1
        self.collect()

    cdef void collect(self) noexcept nogil:
        """Forget the vectors that no member has. The others keep their numbers."""
        cdef i64 j, kind
        for j in range(self.marks):
            self.slots[self.marked[j]] = 0
        memset(self.table, 0, 4 * (self.mask + 1))
        self.marks = self.unused = 0
        for kind in range(self.capacity - 1, -1, -1):
            if self.kinds[kind].count:
                self.entry(self.key(kind))[0] = <int>kind + 1
            else:
                self.free[self.unused] = <int>kind
                self.unused += 1

    cdef inline double* key(self, i64 kind) noexcept nogil:
        return self.keys + kind * self.columns

    cdef inline int* entry(self, const double* key) noexcept nogil:
        """Where the table has the key, or would put it."""
        cdef word hashed = 0
        cdef i64 i
        for i in range(self.columns):
            hashed ^= load(<const word*>key, i)
            hashed = (hashed ^ hashed >> 32) * 0x9E3779B97F4A7C15ULL
        i = below(hashed, self.mask + 1)
        while self.table[i] and memcmp(self.key(self.table[i] - 1), key, 8 * self.columns):
            i = (i + 1) & self.mask
        return self.table + i

    cdef i64 intern(self, i64 cell) except -1 nogil:
        """The kind of what the problem has just evaluated."""
        cdef const double* f = self.problem.fitness
        cdef double violation = self.problem.violation
        cdef i64 i, kind = self.free[self.unused - 1]
        cdef double* key = self.key(kind)
        key[0] = 0.0 - violation
        for i in range(1, self.columns):  # adding 0 turns -0.0 into 0.0
            key[i] = -INFINITY if violation else min(f[i - 1], self.problem.ceiling) + 0.0
        cdef int* entry = self.entry(key)
        if entry[0] == 0:
            if self.unused == 1:
                self.collect()
                return self.intern(cell)
            self.kinds[kind] = Kind(0, 0, 0, 0, 0, self.problem.on_front(f), False, False)
            self.unused -= 1
            entry[0] = <int>kind + 1
        if cell != NO_CELL and self.marks < self.capacity:
            self.slots[cell], self.marked[self.marks] = entry[0], <int>cell
            self.marks += 1
        return entry[0] - 1

    cdef inline i64 place(self, const int* kinds, i64 size, const double* key) noexcept nogil:
        """How many of the sorted kinds precede the key."""
        cdef i64 half, first = 0
        cdef bint before
        while size:
            half = size >> 1
            before = precedes(self.key(kinds[first + half]), key, self.columns)
            first += (size - half) & -<i64>before
            size = half
        return first

    cdef inline bint dominate(self, const int* front, i64 size, i64 kind) noexcept nogil:
        """Whether a sorted front dominates a vector that is not in it."""
        return self.kinds[kind].doomed == self.epoch or self.search(front, size, kind)

    cdef bint search(self, const int* front, i64 size, i64 kind) noexcept nogil:
        cdef const double* key = self.key(kind)
        cdef i64 j, end = self.place(front, size, key)
        # With up to two objectives, the nearest that precedes it is best in the last of them.
        for j in range(end - 1, max(end - 2, -1) if self.columns <= 3 else -1, -1):
            if at_least(self.key(front[j]), key, self.columns):
                self.kinds[kind].doomed = self.epoch
                return True
        return False

    cdef void end_epoch(self) noexcept nogil:
        cdef i64 kind
        if self.epoch == INT32_MAX:
            self.epoch = 0
            for kind in range(self.capacity):
                self.kinds[kind].doomed = 0
        self.epoch += 1


cdef inline bint precedes(const double* a, const double* b, i64 columns) noexcept nogil:
    """Whether a is lexicographically greater. A vector precedes all that it dominates."""
    cdef bint result = False
    cdef i64 i
    for i in range(columns - 1, -1, -1):
        result = (a[i] > b[i]) | (a[i] == b[i]) & result
    return result


cdef inline bint at_least(const double* a, const double* b, i64 columns) noexcept nogil:
    cdef bint result = True
    cdef i64 i
    for i in range(columns):
        result &= a[i] >= b[i]
    return result
