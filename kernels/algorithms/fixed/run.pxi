# What the engines with a population of fixed size share: their arguments, and making offspring.

from cpython.exc cimport PyErr_CheckSignals

include "vectors.pxi"
include "population.pxi"

MOST_MEMBERS = 1 << 27


cdef class FixedRun(Run):
    cdef FixedPopulation pool
    cdef Batch batch
    cdef Pace pace
    cdef list memory
    cdef i64 mu
    cdef word unchanged  # a random word below this flips no bit

    def __init__(
        self, Problem problem not None, Variation variation, TieBreak tie_break not None, start,
        mu, i64 offspring,
    ):
        if mu is None or not 1 <= mu <= MOST_MEMBERS:
            raise ValueError(f"mu must lie between 1 and {MOST_MEMBERS}")
        self.pool = FixedPopulation(problem, tie_break, mu, mu + offspring)
        Run.__init__(self, self.pool, variation, start)
        self.mu, self.stride, self.memory = mu, offspring, []
        self.batch = Batch(variation.some_flips, problem.n, self.pool.words)
        self.pace, self.unchanged = Pace(), variation.counts.cuts[0]
        optimal = FixedRun.optimal_imbalances(problem, tie_break.measure, mu)
        self.optimum = -1 if optimal is None else optimal.sum()
        self.pool.knows_optimum = optimal is not None
        # Among the populations of least total imbalance, a convex measure wants the most even.
        if optimal is not None and isinstance(tie_break.measure, (Hamming, Sorted)):
            self.pool.squares = optimal.astype(np.uint64).dot(optimal.astype(np.uint64))

    @staticmethod
    def optimal_imbalances(Problem problem, Measure measure, mu):
        """Those of a population that is at t_optimal, or None if they are not known."""
        if measure.opaque and isinstance(problem, Single):
            return None  # the measures do not share their optimal populations
        return problem.optimal_imbalances_of(mu)

    @staticmethod
    def bytes_for(Problem problem, rows):
        """An upper bound. A function that has not been called counts as four objectives."""
        string, columns = 8 * words_for(problem.n), (problem.objectives or 4) + 1
        kinds = Vectors.capacity_for(problem, rows) * (8 * columns + sizeof(Kind) + 24)
        cells = 4 * min(problem.cells, <i64>CACHED_CELLS)
        return rows * (string + 20 * columns + 100) + kinds + cells + 1700 * string

    def objectives(self):
        self.require_start()
        self.pool.write_fitness()
        return Run.objectives(self)

    cdef int transfer(self, Snapshot state) except -1:
        self.batch.transfer(state)
        return state.blocks(self.memory)

    @cython.final
    cdef int populate(self) except -1:
        self.batch.next = BATCH
        return self.pool.fill(self)

    @cython.final
    cdef i64 first_kind(self, i64 row) except -1:
        """Evaluate a first member. No slice ends here, so look out for Ctrl-C."""
        PyErr_CheckSignals()
        return self.pool.classify(row, row % self.given if row >= self.given > 0 else -1,
                                  self.pool.words)

    @cython.final
    cdef inline i64 breed(
        self, i64 row, i64 parent, i64 mate, word coin, i64 words
    ) except -1 nogil:
        """Make an offspring in a row, and return its kind. The mate is a row, or -1."""
        cdef word* child = self.pool.strings + row * words
        cdef const word* source = self.pool.strings + parent * words
        cdef word flips = -<word>(coin >= self.unchanged)
        cdef i64 w
        if rarely(self.batch.next == BATCH):
            self.batch.refill(self.random)
        cdef const word* mask = self.batch.masks + self.batch.next
        self.batch.next += flips & 1
        if mate >= 0:
            for w in range(words):
                child[w] = source[w]
            cross(self.random, child, self.pool.strings + mate * words, words)
            source = child
        for w in range(words):
            child[w] = source[w] ^ mask[w * PLANE] & flips
        return self.pool.classify(row, parent, words)

    @cython.final
    cdef inline bint celebrate(self) noexcept nogil:
        """Record the milestones that the population meets for the first time, if any."""
        if not self.at_milestone():
            return False
        self.record(self.iterations)
        if self.pool.measure.blind and self.pool.target < 0:
            self.pool.tallying = False
        return True
