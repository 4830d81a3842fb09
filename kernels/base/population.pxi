# What every algorithm's population has: its members, their balance, and their part of the front.

cdef class Population:
    cdef Problem problem
    cdef TieBreak tie_break
    cdef Measure measure
    cdef Balance balance
    cdef list memory
    cdef i64 words, size
    cdef word* strings    # `words` to a member; the subclass owns these rows
    cdef double* fitness  # `problem.objectives` to a member; likewise
    cdef i64 on_front     # how many vectors of the front the members have
    cdef int* with_lo     # how many of those have each LO, if the problem has phases
    cdef i64 missing_lo   # how many values of LO have none
    cdef i64 target       # the total imbalance that the run waits for, or -1
    cdef bint counting  # whether `balance` is current: a blind measure needs it only at the cover
    cdef word* child    # the offspring on offer
    cdef int* flips     # the positions of one mutation
    cdef word* taken    # scratch for `Random.choose`

    def __init__(self, Problem problem, TieBreak tie_break, i64 words):
        self.problem, self.tie_break, self.words = problem, tie_break, words
        self.measure = tie_break.measure
        if isinstance(problem, Function):
            (<Function>problem).population = self
        self.balance = Balance(problem.n, words, self.measure.steep)
        self.memory = []
        self.with_lo = <int*>allocate(self.memory, 4 * (problem.n + 1))
        self.child = <word*>allocate(self.memory, 8 * words)
        self.taken = <word*>allocate(self.memory, 8 * words)
        self.flips = <int*>allocate(self.memory, 4 * problem.n)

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

    cdef int transfer(self, Snapshot state) except -1:
        """The subclass adds `size` and the rows."""
        self.balance.transfer(state)
        state.carry(self.with_lo, 4 * (self.problem.n + 1))
        state.carry(&self.on_front, 8)
        state.carry(&self.missing_lo, 8)
        state.carry(&self.target, 8)
        return state.carry(&self.counting, sizeof(self.counting))

    @cython.final
    cdef inline word* string(self, i64 member) noexcept nogil:
        return self.strings + member * self.words

    @cython.final
    cdef inline double* vector(self, i64 member) noexcept nogil:
        return self.fitness + member * self.problem.objectives

    @cython.final
    cdef inline void count_front(self, const double* f, int sign) noexcept nogil:
        """A vector of the front gets its first member (sign 1), or loses its last (sign -1)."""
        cdef int* count
        self.on_front += sign
        if self.problem.has_phases:
            count = self.with_lo + <i64>f[0]
            self.missing_lo += (count[0] + sign == 0) - (count[0] == 0)
            count[0] += sign

    @cython.final
    cdef void recount(self) noexcept nogil:
        if not self.counting:
            self.balance.count_all(self.strings, self.size)
        if not self.counting or self.balance.stale:
            self.balance.refresh()

    @cython.final
    cdef inline void freshen(self) noexcept nogil:
        if self.counting and self.balance.stale:
            self.balance.refresh()

    cdef void keep_count(self) noexcept nogil:
        self.recount()
        self.counting = True
