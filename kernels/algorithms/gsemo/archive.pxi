# The Pareto archive of Algorithm 1, with its tie-break.

# A cell's slot holds the index of the member with that fitness, or one of these. A dominated
# fitness stays dominated, since a member leaves only for one that is at least as good.
cdef enum:
    OPEN = -1
    DOMINATED = -2


@cython.final
cdef class Archive(Population):
    """Members [0, on_front) are Pareto optimal, and never move or leave. Rows OPEN and DOMINATED
    of the strings exist as scratch, which saves a branch."""

    cdef Staircase staircase  # None unless the problem has one
    cdef Shape shape
    cdef list rows
    cdef i64 capacity, cell_count
    cdef i64 entries  # how many offspring have entered with a new fitness
    cdef i64* cells   # of each member
    cdef int* slots   # of each cell
    cdef Part* parts
    cdef bint favoured  # whether the offspring wins a tie that the measure leaves undecided

    def __init__(self, Problem problem, TieBreak tie_break, i64 words):
        if tie_break.ties not in Gsemo.ties:
            raise ValueError(f"the ties of gsemo are {', '.join(Gsemo.ties)}")
        Population.__init__(self, problem, tie_break, words)
        self.shape, self.cell_count = problem.shape, problem.cells
        self.parts = <Part*>allocate(self.memory, sizeof(Part) * (problem.n + 1))
        if problem.has_phases:
            self.staircase = Staircase(problem.n, problem.k)

    cdef int fill(self, Run run) except -1:
        """Lines 1 and 2. Given strings are offered in turn."""
        cdef i64 number
        if self.slots == NULL:
            self.slots = <int*>allocate(self.memory, 4 * self.cell_count)
        memset(self.slots, OPEN, 4 * self.cell_count)
        if self.staircase is not None:
            self.staircase.clear()
        for number in range(max(run.given, 1)):
            run.first_string(number, self.child)
            self.toss(run.random.next() if self.tie_break.by_chance else 0)
            self.offer(-1)
        if not self.measure.blind:
            self.keep_count()
        return 0

    cdef inline void toss(self, word coin) noexcept nogil:
        """Apply the tie rule for the next offspring. The engines take the coin from a random
        word that the event has in any case, and of which they use only the high bits."""
        self.favoured = self.tie_break.favours_offspring(coin)

    cdef int offer(self, i64 parent) except -1 nogil:
        """Lines 6 to 10 of Algorithm 1 for `child`. The parent, or -1, is only a hint.

        It may leave the balance stale.
        """
        cdef i64 cell = self.problem.locate(self.child, self.words, self.shape)
        cdef i64 rival = self.slots[cell]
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
        """Lines 6 and 9 without the table: the slot of the evaluated fitness."""
        cdef const double* f = self.problem.fitness
        cdef i64 member = 0
        if self.staircase is not None:
            if self.staircase.dominates(<i64>f[0], <i64>f[1]):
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
        """Line 10."""
        cdef const double* f = self.problem.fitness
        cdef bint optimal = self.problem.on_front(f)
        cdef i64 member
        if self.staircase is not None:
            self.staircase.add(<i64>f[0], <i64>f[1])
        for member in range(self.size - 1, self.on_front - 1, -1):
            if self.covers(f, self.vector(member)):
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
            self.count_front(f, 1)
        self.put(member, self.child, f, cell)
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
        cdef int rise = self.balance.rise(x, position) & (self.measure.blind - 1)
        cdef bint wins = rise < self.favoured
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
        """Lines 7 and 8, for an offspring that differs from its rival in the first `parts`."""
        cdef word* x = self.string(rival)
        cdef word differ
        cdef i64 j, position
        if self.measure.gain(self.parts, parts, self.balance.surplus) + self.favoured <= 0:
            return
        for j in range(parts):
            differ = self.parts[j].differ
            while differ:
                position = self.parts[j].first + low_zeros(differ)
                differ &= differ - 1
                if self.counting:
                    self.balance.move(position, self.balance.flipped(x, position))
                x[position >> 6] ^= bit(position)
