"""The base class of engines whose population has a fixed size: its arguments, start and memory."""

cimport cython

from harness._kernels.algorithms.fixed.vectors cimport CACHED_CELLS, VectorEntry, Vectors
from harness._kernels.base.bits cimport words_for
from harness._kernels.base.memory cimport Snapshot
from harness._kernels.base.problem cimport Problem
from harness._kernels.base.tie_break cimport TieBreak
from harness._kernels.base.variation cimport Variation

import numpy as np

MOST_MEMBERS = 1 << 27


cdef class FixedRun(Run):
    def __init__(
        self, Problem problem not None, Variation variation, TieBreak tie_break not None, start,
        mu, i64 offspring,
    ):
        if mu is None or not 1 <= mu <= MOST_MEMBERS:
            raise ValueError(f"mu must lie between 1 and {MOST_MEMBERS}")
        self.pool = FixedPopulation(problem, tie_break, mu, mu + offspring)
        Run.__init__(self, self.pool, variation, start)
        self.mu, self.stride = mu, offspring
        self.batch = Batch(variation.some_flips, problem.n, self.pool.words)
        self.pace, self.unchanged = Pace(), variation.counts.cuts[0]

    def aim_at(self, imbalances, bint evenly):
        Run.aim_at(self, imbalances, evenly)
        self.pool.knows_optimum = True
        if evenly:
            self.pool.squares = imbalances.astype(np.uint64).dot(imbalances.astype(np.uint64))

    @staticmethod
    def bytes_for(Problem problem, rows):
        """Return an upper bound on the memory that a run with so many rows needs.

        A function of the user's that has not been called counts as four objectives. A measure may
        keep the strings three more times, in the forms that it reads fastest.
        """
        string, columns = 8 * words_for(problem.n), (problem.objectives or 4) + 1
        entries = Vectors.capacity_for(problem, rows) * (8 * columns + sizeof(VectorEntry) + 24)
        cells = 4 * min(problem.cells, <i64>CACHED_CELLS)
        return rows * (4 * string + 20 * columns + 180) + entries + cells + 1700 * string

    def objectives(self):
        self.require_start()
        self.pool.write_fitness()
        return Run.objectives(self)

    cdef int save_or_load(self, Snapshot state) except -1:
        self.batch.save_or_load(state)
        return state.blocks(self.memory)

    @cython.final
    cdef int populate(self) except -1:
        self.batch.next = BATCH
        return self.pool.fill(self)

    @cython.final
    cdef i64 evaluate_first(self, i64 row) except -1:
        """Evaluate a member of the first population, and return its vector_id."""
        self.pool.stay_responsive()
        cdef i64 original = row % self.given if row >= self.given > 0 else -1
        return self.pool.classify(row, original, self.pool.words)
