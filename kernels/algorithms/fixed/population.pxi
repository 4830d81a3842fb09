# A population of fixed size. Rows [0, mu) are its members, and the offspring follow. The members
# change only at the end of a generation, so a pause shows the last whole one.

cdef inline i64 find_cell(Locate locate, const word* x, i64 words, Shape shape) noexcept nogil:
    """The most common ones are named, so that they are inlined."""
    if locate == ones_locate:
        return ones_locate(x, words, shape)
    if locate == lotz_locate:
        return lotz_locate(x, words, shape)
    return locate(x, words, shape)


@cython.final
cdef class FixedPopulation(Population):
    cdef i64 mu, rows
    cdef Tied tied
    cdef Tally tally
    cdef bint tallying  # whether `tally` is current
    cdef int* kinds     # of each row
    cdef bint own_fitness  # whether the rows keep their objectives, which the keys may not hold
    cdef bint knows_optimum
    cdef word squares   # what the squared imbalances of an optimum add up to, or 0 if any will do
    # These wait for the first evaluation, which tells the number of objectives.
    cdef Vectors vectors
    cdef i64 distinct
    cdef int* live      # the kinds in use, in the order of `precedes`

    def __init__(self, Problem problem, TieBreak tie_break, i64 mu, i64 rows):
        Population.__init__(self, problem, tie_break, words_for(problem.n))
        self.mu, self.rows, self.own_fitness = mu, rows, isinstance(problem, Function)
        self.tied = Tied(problem.n, mu, rows)
        self.tally, self.strings = self.tied.tally, self.tied.strings
        self.kinds = <int*>allocate(self.memory, 4 * rows)
        self.live = <int*>allocate(self.memory, 4 * (rows + 1))

    cdef int prepare(self) except -1:
        if self.vectors is None:
            self.vectors = Vectors(self.problem, self.rows)
            self.fitness = <double*>allocate(self.memory, 8 * self.rows * self.problem.objectives)
        self.vectors.clear()
        return 0

    cdef int fill(self, Run run) except -1:
        """Make and evaluate the first members. The algorithm counts them."""
        cdef i64 row
        self.distinct = self.tied.count = self.tied.judged = self.tied.follows = 0
        for row in range(self.mu):
            run.first_string(row, self.string(row))
        self.size, self.tallying = self.mu, False
        if not self.measure.blind:
            self.start_tally()
        if self.problem.objectives == 0:
            self.problem.evaluate(self.strings, self.words)
        return self.prepare()

    cdef int transfer(self, Snapshot state) except -1:
        if state.loading:
            self.prepare()
            self.size = self.mu
        state.agree(self.mu)
        state.agree(self.rows)
        Population.transfer(self, state)
        self.tied.transfer(state)
        self.vectors.transfer(state)
        state.blocks(self.memory)
        state.number(&self.distinct, 0, self.rows)
        return state.carry(&self.tallying, sizeof(self.tallying))

    cdef inline i64 classify(self, i64 row, i64 parent, i64 words) except -1 nogil:
        """The kind of the string in a row. It may equal the one in row `parent`, or that is -1."""
        cdef const word* x = self.strings + row * words
        cdef i64 cell = find_cell(self.vectors.locate, x, words, self.problem.shape)
        cdef i64 kind = self.vectors.slots[cell] - 1
        if rarely(kind < 0):
            kind = self.evaluate(row, parent, cell)
        self.kinds[row] = <int>kind
        return kind

    cdef i64 evaluate(self, i64 row, i64 parent, i64 cell) except -1 nogil:
        cdef i64 size = 8 * self.problem.objectives * self.own_fitness
        if parent >= 0 and self.same(row, parent, self.words):
            memcpy(self.vector(row), self.vector(parent), size)
            return self.kinds[parent]
        self.problem.evaluate(self.string(row), self.words)
        memcpy(self.vector(row), self.problem.fitness, size)
        return self.vectors.intern(cell)

    cdef inline bint same(self, i64 a, i64 b, i64 words) noexcept nogil:
        cdef word differ = 0
        cdef i64 w
        for w in range(words):
            differ |= self.strings[a * words + w] ^ self.strings[b * words + w]
        return differ == 0

    cdef inline void move(self, i64 source, i64 row, i64 words) noexcept nogil:
        cdef i64 w
        for w in range(words):
            self.strings[row * words + w] = self.strings[source * words + w]
        self.kinds[row] = self.kinds[source]
        if self.own_fitness:
            memcpy(self.vector(row), self.vector(source), 8 * self.problem.objectives)

    cdef inline void hold(self, i64 kind, bint held) noexcept nogil:
        """Say whether the members have this vector."""
        cdef Kind* entry = self.vectors.kinds + kind
        if entry.optimal & (entry.held ^ held):
            entry.held = held
            self.count_front(self.vectors.key(kind) + 1, 1 if held else -1)

    cdef void start_tally(self) noexcept nogil:
        cdef i64 row
        self.tally.clear()
        for row in range(self.mu):
            self.tally.count(self.string(row), 1)
        self.tallying = True

    cdef void keep_count(self) noexcept nogil:
        """The tally stands in for the balance, which is only ever counted afresh."""
        self.recount()
        if self.knows_optimum and not self.tallying:
            self.start_tally()

    cdef bint covered(self) noexcept nogil:
        if self.problem.objectives == 1:  # every member must be good
            return self.on_front > 0 and self.distinct == 1
        return self.on_front == self.problem.front_size

    cdef bint optimal(self) noexcept nogil:
        if not self.covered() or self.tally.total() != self.target:
            return False
        return self.squares == 0 or self.tally.squares() == self.squares

    cdef double violation(self, i64 member) noexcept nogil:
        return 0.0 - self.vectors.key(self.kinds[member])[0]

    cdef void write_fitness(self) noexcept:
        """For a built-in problem. A single objective is reported as it is, and not cut off."""
        cdef Shape uncut = self.problem.shape
        cdef i64 row, size = 8 * self.problem.objectives
        uncut.top = INT32_MAX
        for row in range(0 if self.own_fitness else self.mu):
            memcpy(self.vector(row), self.vectors.key(self.kinds[row]) + 1, size)
            if isinstance(self.problem, Single):
                self.vector(row)[0] = self.problem.locate(self.string(row), self.words, uncut) - 1
