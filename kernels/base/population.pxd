# What every algorithm's population has: its members, their balance, and their part of the front.

cimport cython

from harness._kernels.base.balance cimport Balance
from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.measure cimport Measure
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.problem cimport LOTZ_CELLS, Problem
from harness._kernels.base.states cimport MemberStates
from harness._kernels.base.tie_break cimport TieBreak


cdef class Population(MemoryOwner):
    """The base class of an algorithm's members.

    A subclass must allocate `strings` and `fitness`, keep `size` current, call `count_front`
    whenever a vector of the Pareto front comes or goes, and save its size and rows.
    """

    cdef Problem problem
    cdef TieBreak tie_break
    cdef Measure measure
    cdef Balance balance
    cdef MemberStates states
    cdef i64 words, size
    cdef word* strings    # `words` to a member; the subclass owns these rows
    cdef double* fitness  # `problem.objectives` to a member; likewise
    cdef i64 on_front     # how many vectors of the front the members have
    cdef int* with_lo     # how many of those have each LO, on a problem with LOTZ_CELLS
    cdef i64 missing_lo   # how many values of LO have none
    cdef i64 target       # the total imbalance that the run waits for, or -1
    cdef bint counting  # whether `balance` is current: a blind measure needs it only at the cover
    cdef word* child    # the offspring on offer
    cdef int* flips     # the positions of one mutation
    cdef word* taken    # scratch for `Random.choose`
    cdef object watch   # None, or what `stay_responsive` calls
    cdef i64 next_watch  # when it does so again, in nanoseconds

    # Let Ctrl-C or `watch` end the making of a first population, in which no slice ends.
    cdef int stay_responsive(self) except -1
    cdef int clear(self) except -1
    cdef bint covered(self) noexcept nogil
    cdef bint optimal(self) noexcept nogil
    cdef double violation(self, i64 member) noexcept nogil
    cdef const int* surplus(self) noexcept nogil

    cdef inline int evaluate(self, const word* x, i64 parent) except -1 nogil:
        """Evaluate an offspring of the member `parent`, which is -1 if there is none."""
        if self.problem.state_bytes:
            return self.states.evaluate(x, parent)
        return self.problem.evaluate(x, NULL)

    cdef int save_or_load(self, Snapshot state) except -1

    cdef inline word* string(self, i64 member) noexcept nogil:
        return self.strings + member * self.words

    cdef inline double* vector(self, i64 member) noexcept nogil:
        return self.fitness + member * self.problem.objectives

    cdef inline void count_front(self, const double* f, int sign) noexcept nogil:
        """Record that a vector of the front gains its first member (1), or loses its last (-1)."""
        cdef int* count
        self.on_front += sign
        if self.problem.cell_rule == LOTZ_CELLS:
            count = self.with_lo + <i64>f[0]
            self.missing_lo += (count[0] + sign == 0) - (count[0] == 0)
            count[0] += sign

    @cython.final
    cdef void recount(self) noexcept nogil

    cdef inline void refresh_balance(self) noexcept nogil:
        if self.counting and self.balance.stale:
            self.balance.refresh()

    cdef void keep_count(self) noexcept nogil
