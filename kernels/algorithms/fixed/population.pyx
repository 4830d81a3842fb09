"""A population of mu members and their offspring, each with the id of its fitness vector."""
# build: up to AVX2

from harness._kernels.base.bits cimport words_for
from harness._kernels.base.memory cimport Snapshot, allocate
from harness._kernels.base.problem cimport NO_CELLS, Problem
from harness._kernels.base.tie_break cimport TieBreak


cdef class FixedPopulation(Population):
    def __init__(self, Problem problem, TieBreak tie_break, i64 mu, i64 rows):
        Population.__init__(self, problem, tie_break, words_for(problem.n))
        self.mu, self.rows, self.own_fitness = mu, rows, problem.cell_rule == NO_CELLS
        self.tied = Tied(problem.n, mu, rows)
        self.tally, self.strings = self.tied.tally, self.tied.strings
        self.vector_ids = <int*>allocate(self.memory, 4 * rows)
        self.live = <int*>allocate(self.memory, 4 * (rows + 1))

    cdef int prepare(self) except -1:
        if self.vectors is None:
            self.vectors = Vectors(self.problem, self.rows)
            self.fitness = <double*>allocate(self.memory, 8 * self.rows * self.problem.objectives)
        self.vectors.clear()
        return 0

    cdef int fill(self, Run run) except -1:
        """Make the first members. The algorithm then evaluates and counts them."""
        cdef i64 row
        self.distinct = self.tied.count = self.tied.judged = 0
        self.tied.forget()
        for row in range(self.mu):
            run.first_string(row, self.string(row))
        self.size, self.tallying = self.mu, False
        if not self.measure.blind:
            self.start_tally()
        if self.problem.objectives == 0:
            self.evaluate(self.strings, -1)
        return self.prepare()

    cdef int save_or_load(self, Snapshot state) except -1:
        if state.loading:
            self.prepare()
            self.size = self.mu
        state.require_same(self.mu)
        state.require_same(self.rows)
        Population.save_or_load(self, state)
        self.tied.save_or_load(state)
        self.vectors.save_or_load(state)
        state.blocks(self.memory)
        state.number(&self.distinct, 0, self.rows)
        return state.carry(&self.tallying, sizeof(self.tallying))

    cdef i64 evaluate_row(self, i64 row, i64 parent, i64 cell) except -1 nogil:
        """Return the vector_id of a row whose cell is not cached. Copies are not evaluated."""
        cdef i64 size = 8 * self.problem.objectives if self.own_fitness else 0
        if parent >= 0 and self.same(row, parent, self.words):
            memcpy(self.vector(row), self.vector(parent), size)
            return self.vector_ids[parent]
        self.evaluate(self.string(row), parent)
        memcpy(self.vector(row), self.problem.fitness, size)
        return self.vectors.intern(cell)

    cdef void start_tally(self) noexcept nogil:
        cdef i64 row
        self.tally.clear()
        for row in range(self.mu):
            self.tally.count(self.string(row), 1)
        self.tallying = True

    cdef void keep_count(self) noexcept nogil:
        """Recount the balance, and let the tally follow the members if the optimum is known.

        In this population the balance is only ever counted afresh.
        """
        self.recount()
        if self.knows_optimum and not self.tallying:
            self.start_tally()

    cdef const int* surplus(self) noexcept nogil:
        if not self.tallying:
            self.start_tally()
        self.tally.write(self.balance.surplus)
        return self.balance.surplus

    cdef bint covered(self) noexcept nogil:
        if self.problem.objectives == 1:  # every member must be good
            return self.on_front > 0 and self.distinct == 1
        return self.on_front == self.problem.front_size

    cdef bint optimal(self) noexcept nogil:
        if not self.covered() or self.tally.total() != self.target:
            return False
        return self.squares == 0 or self.tally.squares() == self.squares

    cdef double violation(self, i64 member) noexcept nogil:
        return 0.0 - self.vectors.key(self.vector_ids[member])[0]

    cdef void write_fitness(self) noexcept:
        """Give each member its objectives, unless the rows keep them anyway."""
        cdef i64 row, size = 8 * self.problem.objectives
        if self.own_fitness:
            return
        for row in range(self.mu):
            memcpy(self.vector(row), self.vectors.key(self.vector_ids[row]) + 1, size)
            self.problem.undo_cutoff(self.string(row), self.vector(row))
