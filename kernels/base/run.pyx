"""The interface through which Python starts, advances, saves and inspects a run of any engine."""

cimport cython
from libc.string cimport memcpy, memset

from harness._kernels.base.bits cimport words_for

import numpy as np
from harness._kernels.base.random import SEED_BYTES

STOPS = {"feasible": FEASIBLE, "cover": COVER, "optimal": OPTIMAL, "budget": MILESTONES}


cdef class Run(MemoryOwner):
    def __init__(self, Population population, Variation variation not None, start):
        self.problem, self.variation, self.population = population.problem, variation, population
        self.stride, self.optimum = 1, -1
        if start is not None:
            if not start or min(start) < 0 or max(start) >> self.problem.n:
                raise ValueError("a start needs at least one string, and none longer than n")
            # Cython 3.3.0 writes invalid C for a module whose only bytes literal is empty.
            self.start = bytes().join([x.to_bytes(8 * population.words, "little") for x in start])
            self.given = len(start)

    def aim_at(self, imbalances, bint evenly):
        """Set the imbalances of an optimally diverse population, so that t_optimal is recorded.

        Their total is enough, unless it must also be spread as `evenly` as in them.
        """
        self.optimum = imbalances.sum()

    def restart(self, bytes seed, watch=None):
        """Begin a new replicate from a seed of SEED_BYTES bytes.

        If that takes long, `watch` is called now and then, and may raise to give it up.
        """
        self.population.watch = watch
        self.random = Random(seed)
        self.population.clear()
        self.iterations, self.imbalance_at_cover = 0, -1
        memset(self.times, -1, sizeof(self.times))
        try:
            self.begin()
        finally:
            self.population.watch = None
        self.record(0)

    def advance(self, str stop, i64 limit):
        """Work for some milliseconds, and return whether the run is over.

        It is over once the milestone `stop` is met, or no further generation fits within `limit`
        iterations.
        """
        cdef i64 goal = STOPS[stop]
        self.require_start()
        if not self.iterations <= limit <= 1LL << 62:
            raise ValueError("the limit must lie between the iterations done and 2^62")
        if self.times[goal] < 0 and self.iterations + self.stride <= limit:
            with nogil:
                self.play(limit)
        return self.times[goal] >= 0 or self.iterations + self.stride > limit

    def save(self):
        """Return the state between two calls of `advance`, as bytes for `restore`."""
        cdef Snapshot state = Snapshot()
        self.require_start()
        self.save_or_load_all(state)
        return bytes().join(state.pieces)

    def restore(self, bytes data not None):
        """Go on from where a run with the same arguments was saved, in place of `restart`.

        Lengths are checked, but not contents: the caller must know that they are undamaged.
        """
        cdef Snapshot state = Snapshot(data)
        self.random = Random(bytes(SEED_BYTES))
        try:
            self.population.clear()
            self.save_or_load_all(state)
            if state.taken != len(data):
                raise ValueError("the saved state is too long for this run")
        except BaseException:
            self.random = None
            raise

    @cython.final
    cdef int save_or_load_all(self, Snapshot state) except -1:
        state.require_same(self.problem.n)
        state.require_same(self.population.words)
        self.problem.save_or_load(state)
        self.random.save_or_load(state)
        state.carry(self.times, sizeof(self.times))
        state.carry(&self.imbalance_at_cover, 8)
        state.carry(&self.iterations, 8)
        self.population.save_or_load(state)
        return self.save_or_load(state)

    cdef int save_or_load(self, Snapshot state) except -1:
        raise NotImplementedError("an engine needs `save_or_load`")

    cdef int require_start(self) except -1:
        if self.random is None or self.population.size == 0:
            raise RuntimeError("call `restart` first")
        return 0

    @cython.final
    cdef void first_string(self, i64 number, word* x) noexcept:
        cdef i64 w, n = self.problem.n, size = 8 * self.population.words
        if self.given:
            memcpy(x, <const char*>self.start + number % self.given * size, size)
            return
        memset(x, 0, size)
        for w in range(words_for(n)):
            x[w] = self.random.next() >> max(0, 64 * (w + 1) - n)

    cdef int begin(self) except -1:
        raise NotImplementedError("an engine needs `begin`")

    cdef int play(self, i64 limit) except -1 nogil:
        raise NotImplementedError("an engine needs `play`")

    @cython.final
    cdef void record(self, i64 now) noexcept nogil:
        """Set the iteration count to `now`, and record each milestone that is newly reached."""
        cdef i64 milestone
        self.iterations = now
        for milestone in range(MILESTONES):
            if self.reached(milestone):
                self.times[milestone] = now
                if milestone == COVER:
                    self.population.keep_count()
                    self.imbalance_at_cover = self.population.balance.total
                    self.population.target = self.optimum
                elif milestone == OPTIMAL:
                    self.population.target = -1

    def milestones(self):
        """Return t_feasible, t_all_lo, t_cover, t_optimal and the imbalance at the cover.

        Each is -1 until it is known.
        """
        return (
            self.times[<int>FEASIBLE], self.times[<int>ALL_LO], self.times[<int>COVER],
            self.times[<int>OPTIMAL], self.imbalance_at_cover,
        )

    def census(self):
        """Return the number of members, that of their Pareto optima, and the total imbalance.

        Members with the same vector of the front count as one optimum.
        """
        self.require_start()
        self.population.recount()
        return self.population.size, self.population.on_front, self.population.balance.total

    def surpluses(self):
        """Return for each position the members with a 1, minus those with a 0."""
        self.require_start()
        self.population.recount()
        data = (<char*>self.population.balance.surplus)[:4 * self.problem.n]
        return np.frombuffer(data, np.intc)

    def imbalances(self):
        """Return for each position the absolute difference between the ones and the zeros."""
        return np.abs(self.surpluses())

    def spread(self):
        """Return the greatest imbalance, and the sum of the squares of all."""
        self.require_start()
        self.population.recount()
        cdef const int* surplus = self.population.balance.surplus
        cdef word square, low = 0, high = 0  # the sum may need two words
        cdef i64 i, greatest = 0
        for i in range(self.problem.n):
            greatest = max(greatest, surplus[i], -surplus[i])
            square = <i64>surplus[i] * surplus[i]
            low += square
            high += low < square
        return greatest, <object>high << 64 | <object>low

    def members(self):
        """Return a row of ceil(n / 8) bytes per member, with position 0 in the lowest bit."""
        self.require_start()
        cdef i64 size = 8 * self.population.words
        data = (<char*>self.population.strings)[:size * self.population.size]
        return np.frombuffer(data, np.uint8).reshape(-1, size)[:, :(self.problem.n + 7) // 8]

    def objectives(self):
        """Return the objectives of each member in the user's own signs, or NaN where undefined."""
        self.require_start()
        cdef i64 member, count = self.problem.objectives
        data = (<char*>self.population.fitness)[:8 * count * self.population.size]
        rows = self.problem.reported(np.frombuffer(data, np.float64).reshape(-1, count).copy())
        for member in range(self.population.size):
            if self.population.violation(member) > 0:
                rows[member] = self.problem.objectives_if_defined(self.population.string(member))
        return rows

    def violations(self):
        """Return the constraint violation of each member, which is 0 if it is feasible."""
        self.require_start()
        return np.array([self.population.violation(i) for i in range(self.population.size)])
