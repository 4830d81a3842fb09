"""The bookkeeping that all populations share: imbalances, and coverage of the Pareto front."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport monotonic_ns
from libc.string cimport memset

from harness._kernels.base.memory cimport allocate

cdef enum:
    WATCH_NANOSECONDS = 50_000_000


cdef class Population(MemoryOwner):
    def __init__(self, Problem problem, TieBreak tie_break, i64 words):
        self.problem, self.tie_break, self.words = problem, tie_break, words
        self.measure = tie_break.measure
        problem.attach(self)
        self.states = MemberStates(problem)
        self.balance = Balance(problem.n, words, self.measure.steep)
        self.with_lo = <int*>allocate(self.memory, 4 * (problem.n + 1))
        self.child = <word*>allocate(self.memory, 8 * words)
        self.taken = <word*>allocate(self.memory, 8 * words)
        self.flips = <int*>allocate(self.memory, 4 * problem.n)

    cdef int stay_responsive(self) except -1:
        PyErr_CheckSignals()
        if self.watch is not None and monotonic_ns() > self.next_watch:
            self.watch()  # Python code also lets other threads run, and see a signal
            self.next_watch = monotonic_ns() + WATCH_NANOSECONDS
        return 0

    cdef int clear(self) except -1:
        memset(self.with_lo, 0, 4 * (self.problem.n + 1))
        self.missing_lo = self.problem.n + 1
        self.size = self.on_front = 0
        self.target = -1
        self.counting = False
        return 0

    cdef bint covered(self) noexcept nogil:
        return self.on_front == self.problem.front_size

    cdef bint optimal(self) noexcept nogil:
        return self.balance.total == self.target and self.covered()

    cdef double violation(self, i64 member) noexcept nogil:
        return 0

    cdef const int* surplus(self) noexcept nogil:
        """Return for each position the members with a 1, minus those with a 0."""
        self.keep_count()
        return self.balance.surplus

    cdef int save_or_load(self, Snapshot state) except -1:
        """Save or load the shared counts. A subclass adds `size` and the rows."""
        self.balance.save_or_load(state)
        state.carry(self.with_lo, 4 * (self.problem.n + 1))
        state.carry(&self.on_front, 8)
        state.carry(&self.missing_lo, 8)
        state.carry(&self.target, 8)
        return state.carry(&self.counting, sizeof(self.counting))

    @cython.final
    cdef void recount(self) noexcept nogil:
        """Make `balance` describe the present members."""
        if not self.counting:
            self.balance.count_all(self.strings, self.size)
        if not self.counting or self.balance.stale:
            self.balance.refresh()

    cdef void keep_count(self) noexcept nogil:
        """Make `balance` describe the present members, and keep it up to date from now on."""
        self.recount()
        self.counting = True
