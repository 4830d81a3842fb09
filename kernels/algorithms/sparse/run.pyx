"""The members of a sparse engine, and the base class of those engines."""
# build: up to AVX2

from libc.string cimport memcpy, memset

from harness._kernels.base.bits cimport bit_at, round_up, take_lowest, words_for
from harness._kernels.base.memory cimport Snapshot, allocate, enlarged
from harness._kernels.base.problem cimport Problem
from harness._kernels.base.tie_break cimport RANDOM, TieBreak
from harness._kernels.base.variation cimport Variation


cdef class Rows(Population):
    def __init__(self, Incremental problem not None, TieBreak tie_break not None):
        cdef i64 words = words_for(problem.n)
        # Long rows are padded, so that vector loads do not straddle cache lines.
        Population.__init__(self, problem, tie_break, round_up(words, 4) if words > 8 else words)
        self.evaluator, self.state_words = problem, (problem.state_bytes + 7) // 8
        self.ones = <int*>allocate(self.memory, 4 * problem.n)

    cdef int clear(self) except -1:
        memset(self.ones, 0, 4 * self.problem.n)
        self.all_good = False
        return Population.clear(self)

    cdef int reserve(self, i64 size) except -1 nogil:
        """Make room for so many members and the spare row. The present ones may move."""
        cdef i64 string = 8 * self.words, state = 8 * self.state_words
        if size < self.capacity:
            return 0
        with gil:
            blocks, capacity = [], max(size + 1, 2 * self.capacity)
            strings = enlarged(blocks, self.strings, self.capacity * string, capacity * string)
            states = enlarged(blocks, self.row_states, self.capacity * state, capacity * state)
            self.fitness = <double*>allocate(blocks, 8 * self.problem.objectives * capacity)
            self.strings, self.row_states = <word*>strings, <word*>states
            self.blocks, self.capacity = blocks, capacity
        return 0

    cdef int evaluate_row(self, i64 row) except -1:
        """Make the state of a row from its string."""
        self.stay_responsive()
        return self.problem.evaluate(self.string(row), self.totals(row))

    cdef int save_or_load(self, Snapshot state) except -1:
        cdef i64 row, size = self.size
        state.number(&size, 1, 1 << 31)
        self.reserve(size)
        self.size = size
        state.carry(self.strings, 8 * size * self.words)
        state.carry(self.row_states, 8 * size * self.state_words)
        for row in range(size if state.loading else 0):
            self.tally(row, 1)
        return 0

    cdef void tally(self, i64 row, int sign) noexcept nogil:
        """Add (sign 1) or remove (sign -1) the ones of a row."""
        cdef word bits
        cdef i64 w
        for w in range(0 if self.measure.blind else self.words):
            bits = self.string(row)[w]
            while bits:
                self.ones[64 * w + take_lowest(&bits)] += sign

    cdef void copy(self, i64 source, i64 row) noexcept nogil:
        """Copy a string and its state, and leave `ones` as they are."""
        if source != row:
            memcpy(self.string(row), self.string(source), 8 * self.words)
            memcpy(self.totals(row), self.totals(source), 8 * self.state_words)

    cdef void overwrite(self, i64 row, i64 parent) noexcept nogil:
        """Let the offspring on offer take the place of a member, who may be its parent."""
        cdef const word* source = self.string(parent)
        cdef word* x = self.string(row)
        cdef word differ
        cdef i64 j, w, position
        if not self.measure.blind:
            w = self.words if row == parent else self.next_difference(x, source, 0)
            while w < self.words:
                differ = x[w] ^ source[w]
                while differ:
                    position = 64 * w + take_lowest(&differ)
                    self.ones[position] += 2 * <int>bit_at(source, position) - 1
                w = self.next_difference(x, source, w + 1)
            for j in range(self.count):
                self.ones[self.flips[j]] += 1 - 2 * <int>bit_at(source, self.flips[j])
        self.copy(parent, row)
        self.evaluator.accept(x, self.totals(row), self.flips, self.count)

    cdef bint covered(self) noexcept nogil:
        return self.all_good

    cdef double violation(self, i64 member) noexcept nogil:
        self.evaluator.report(self.totals(member)[0])
        return self.problem.violation

    cdef void keep_count(self) noexcept nogil:
        """Recount the balance, which here is only ever counted afresh."""
        self.recount()


cdef class SparseRun(Run):
    def __init__(self, Problem problem, Variation variation, TieBreak tie_break, start):
        if not SparseRun.suits(problem, variation, tie_break):
            raise ValueError("the sparse engines do not suit this setting")
        self.rows = Rows(problem, tie_break)
        Run.__init__(self, self.rows, variation, start)
        self.batch = Batch(variation.some_flips, problem.n, 0)
        self.pace, self.unchanged = Pace(), variation.counts.cuts[0]

    @staticmethod
    def suits(Problem problem, Variation variation, TieBreak tie_break):
        return (
            isinstance(problem, Incremental) and variation.only_masks
            and tie_break.measure.additive and tie_break.rule <= RANDOM
        )

    cdef int save_or_load(self, Snapshot state) except -1:
        return self.batch.save_or_load(state)

    def objectives(self):
        cdef i64 row
        self.require_start()
        for row in range(self.rows.size):
            self.rows.evaluator.report(self.rows.totals(row)[0])
            memcpy(self.rows.vector(row), self.problem.fitness, 8 * self.problem.objectives)
        return Run.objectives(self)
