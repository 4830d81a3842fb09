# A population of fixed size. Rows [0, mu) are its members, and the offspring follow. The members
# change only at the end of a generation, so a pause shows the last whole one.

cimport cython
from libc.string cimport memcpy

from harness._kernels.algorithms.fixed.vectors cimport VectorEntry, Vectors
from harness._kernels.base.bits cimport i64, rarely, word
from harness._kernels.base.cells cimport find_cell
from harness._kernels.base.population cimport Population
from harness._kernels.base.run cimport Run
from harness._kernels.base.tally cimport Tally
from harness._kernels.base.tied cimport Tied


@cython.final
cdef class FixedPopulation(Population):
    cdef i64 mu, rows
    cdef Tied tied
    cdef Tally tally
    cdef bint tallying  # whether `tally` is current
    cdef int* vector_ids  # of each row
    cdef bint own_fitness  # whether the rows keep their objectives, which the keys may not hold
    cdef bint knows_optimum
    cdef word squares   # what the squared imbalances of an optimum add up to, or 0 if any will do
    # These wait for the first evaluation, which tells the number of objectives.
    cdef Vectors vectors
    cdef i64 distinct   # how many ids are in use
    cdef int* live      # the ids in use, in the order of `precedes`

    cdef int prepare(self) except -1
    cdef int fill(self, Run run) except -1

    cdef inline i64 classify(self, i64 row, i64 parent, i64 words) except -1 nogil:
        """Find, store and return the vector_id of the string in a row.

        `parent` is the row of a string that it may equal, or -1.
        """
        cdef const word* x = self.strings + row * words
        cdef i64 cell = find_cell(
            self.vectors.cell_rule, self.vectors.locate, x, words, self.problem.shape
        )
        cdef i64 vector_id = self.vectors.slots[cell] - 1
        if rarely(vector_id < 0):
            vector_id = self.evaluate_row(row, parent, cell)
        self.vector_ids[row] = <int>vector_id
        return vector_id

    cdef i64 evaluate_row(self, i64 row, i64 parent, i64 cell) except -1 nogil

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
        self.vector_ids[row] = self.vector_ids[source]
        if self.own_fitness:
            memcpy(self.vector(row), self.vector(source), 8 * self.problem.objectives)

    cdef inline void set_held(self, i64 vector_id, bint held) noexcept nogil:
        """Record whether some member has this vector, and update the coverage of the front."""
        cdef VectorEntry* entry = self.vectors.entries + vector_id
        if entry.optimal & (entry.held ^ held):
            entry.held = held
            self.count_front(self.vectors.key(vector_id) + 1, 1 if held else -1)

    cdef void start_tally(self) noexcept nogil
    cdef void write_fitness(self) noexcept
