# The Pareto archive of Algorithm 1, with its tie-break.

# A cell's slot holds the index of the member with that fitness, or one of these. A dominated
# fitness stays dominated, since a member leaves only for one that is at least as good.
cdef enum:
    OPEN = -1
    DOMINATED = -2


@cython.final
cdef class Population:
    cdef Problem problem
    cdef Measure measure
    cdef Balance balance
    cdef list memory, rows
    cdef i64 words, size, capacity
    cdef i64 on_front  # members [0, on_front) are Pareto optimal, and never move or leave
    cdef i64 entries   # how many offspring have entered with a new fitness
    cdef i64 target    # the total imbalance that the run waits for, or -1
    cdef bint counting  # whether `balance` is current: a blind measure needs it only at the cover
    cdef word* strings  # rows OPEN and DOMINATED exist as scratch, which saves a branch
    cdef double* fitness
    cdef i64* cells
    cdef int* slots
    cdef word* child  # the offspring on offer
    cdef int* flips   # the positions of one mutation
    cdef word* taken  # scratch for `Random.choose`
    cdef Part* parts

    def __init__(self, Problem problem, Measure measure, i64 words):
        self.problem, self.measure, self.words = problem, measure, words
        self.balance = Balance(problem.n, words, measure.steep)
        self.memory = []
        self.slots = <int*>allocate(self.memory, 4 * problem.cells)
        self.child = <word*>allocate(self.memory, 8 * words)
        self.taken = <word*>allocate(self.memory, 8 * words)
        self.flips = <int*>allocate(self.memory, 4 * problem.n)
        self.parts = <Part*>allocate(self.memory, sizeof(Part) * (problem.n + 1))

    cdef int clear(self) except -1:
        self.problem.reset()
        memset(self.slots, OPEN, 4 * self.problem.cells)
        self.size = self.on_front = 0
        self.target = -1
        self.counting = False
        return 0

    cdef inline word* string(self, i64 member) noexcept nogil:
        return self.strings + member * self.words

    cdef inline double* vector(self, i64 member) noexcept nogil:
        return self.fitness + member * self.problem.objectives

    cdef void recount(self) noexcept nogil:
        cdef i64 member
        if not self.counting:
            self.balance.clear()
            for member in range(self.size):
                self.balance.count(self.string(member), 1)
        if not self.counting or self.balance.stale:
            self.balance.refresh()

    cdef inline void freshen(self) noexcept nogil:
        if self.counting and self.balance.stale:
            self.balance.refresh()

    cdef void keep_count(self) noexcept nogil:
        self.recount()
        self.counting = True

    cdef int offer(self, i64 parent) except -1 nogil:
        """Lines 6 to 10 of Algorithm 1 for `child`. The parent, or -1, is only a hint.

        It may leave the balance stale.
        """
        cdef i64 cell = self.problem.cell(self.child, self.words), rival = self.slots[cell]
        if rival == OPEN:
            self.problem.evaluate(self.child, self.words)
            rival = self.search(parent)
            if rival == OPEN:
                return self.insert(cell)
            self.mark(cell, rival)
        if rival >= 0:
            if not self.measure.blind:
                self.keep_count()
            self.contest(self.child, rival, 0, self.words)
        return 0

    cdef inline void mark(self, i64 cell, i64 slot) noexcept nogil:
        if cell != NO_CELL:
            self.slots[cell] = <int>slot

    cdef inline bint covers(self, const double* a, const double* b) noexcept nogil:
        cdef bint result = True
        cdef i64 i
        for i in range(self.problem.objectives):
            result &= a[i] >= b[i]
        return result

    cdef i64 search(self, i64 parent) noexcept nogil:
        """The slot of the evaluated fitness, without the table."""
        cdef const double* f = self.problem.fitness
        cdef i64 member = 0
        if self.problem.knows_dominance:
            if self.problem.dominated(<i64>f[0], <i64>f[1]):
                return DOMINATED
            member = self.on_front  # such a problem has cells for its whole front
        if parent >= 0 and self.covers(self.vector(parent), f):
            member = parent
        while member < self.size:
            if self.covers(self.vector(member), f):
                return member if self.covers(f, self.vector(member)) else DOMINATED
            member += 1
        return OPEN

    cdef int insert(self, i64 cell) except -1 nogil:
        cdef bint optimal = self.problem.admit()
        cdef i64 member
        for member in range(self.size - 1, self.on_front - 1, -1):
            if self.covers(self.problem.fitness, self.vector(member)):
                self.remove(member)
        if self.size == self.capacity:
            with gil:
                self.grow()
        member = self.size
        self.size += 1
        self.entries += 1
        if optimal:
            self.relocate(self.on_front, member)
            member = self.on_front
            self.on_front += 1
        self.put(member, self.child, self.problem.fitness, cell)
        if self.counting:
            self.balance.count(self.child, 1)
        return 0

    cdef void remove(self, i64 member) noexcept nogil:
        if self.counting:
            self.balance.count(self.string(member), -1)
        self.mark(self.cells[member], DOMINATED)
        self.size -= 1
        self.relocate(self.size, member)

    cdef void relocate(self, i64 source, i64 member) noexcept nogil:
        if source != member:
            self.put(member, self.string(source), self.vector(source), self.cells[source])

    cdef void put(self, i64 member, const word* x, const double* f, i64 cell) noexcept nogil:
        memcpy(self.string(member), x, 8 * self.words)
        memcpy(self.vector(member), f, 8 * self.problem.objectives)
        self.cells[member] = cell
        self.mark(cell, member)

    cdef int grow(self) except -1:
        """Make room for the front at once; only a population that outgrows it doubles."""
        cdef i64 capacity = max(2 * self.capacity, self.problem.front_size + 64)
        cdef list rows = []
        cdef word* strings = <word*>allocate(rows, 8 * (capacity + 2) * self.words)
        cdef double* fitness = <double*>allocate(rows, 8 * capacity * self.problem.objectives)
        cdef i64* cells = <i64*>allocate(rows, 8 * capacity)
        strings += 2 * self.words
        if self.size:
            memcpy(strings, self.strings, 8 * self.size * self.words)
            memcpy(fitness, self.fitness, 8 * self.size * self.problem.objectives)
            memcpy(cells, self.cells, 8 * self.size)
        self.strings, self.fitness, self.cells = strings, fitness, cells
        self.rows, self.capacity = rows, capacity
        return 0

    cdef inline void contest(
        self, const word* child, i64 rival, i64 byte, i64 words
    ) noexcept nogil:
        """Break the tie with a child that holds `words` words from position 8 * byte."""
        cdef const word* x = from_byte(self.string(rival), byte)
        cdef const word* signs = from_byte(self.balance.signs, byte)
        cdef i64 w, count = 0, position = 0
        cdef word differ
        for w in range(words):
            differ = child[w] ^ load(x, w)
            count += popcount(differ)
            position += (64 * w + low_zeros(differ)) & -<i64>(differ != 0)
        if count == 1:
            self.settle_one(rival, 8 * byte + position)
            return
        for w in range(words):
            self.parts[w] = split(child[w] ^ load(x, w), child[w], signs + w, self.words)
            self.parts[w].first = 8 * byte + 64 * w
        self.decide(rival, words)

    cdef inline void settle_one(self, i64 rival, i64 position) noexcept nogil:
        """`settle` for one flip, on which all measures agree. The outcome takes no branch."""
        cdef word* x = self.string(rival)
        cdef int old = self.balance.surplus[position], new = self.balance.flipped(x, position)
        cdef bint wins = (self.balance.rise(x, position) <= 0) | self.measure.blind
        if self.counting:
            self.balance.move(position, old + ((new - old) & -wins))
        x[position >> 6] ^= <word>wins << (position & 63)

    cdef void settle(self, i64 rival, i64 count) noexcept nogil:
        """Break the tie between a member and its copy with the first `count` of `flips`."""
        cdef const word* x = self.string(rival)
        cdef i64 j
        cdef int rise
        for j in range(count):
            rise = self.balance.rise(x, self.flips[j])
            self.parts[j] = Part(self.flips[j], differ=1, lower=rise < 0, higher=rise > 0)
        self.decide(rival, count)

    cdef inline void decide(self, i64 rival, i64 parts) noexcept nogil:
        cdef word* x = self.string(rival)
        cdef word differ
        cdef i64 j, position
        if not self.measure.accepts(self.parts, parts, self.balance.surplus):
            return
        for j in range(parts):
            differ = self.parts[j].differ
            while differ:
                position = self.parts[j].first + low_zeros(differ)
                differ &= differ - 1
                if self.counting:
                    self.balance.move(position, self.balance.flipped(x, position))
                x[position >> 6] ^= bit(position)
