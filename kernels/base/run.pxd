# The contract of an engine, and what all engines share: the start, the milestones and slices.
#
# An engine must define `begin`, `play` and `save_or_load`. Where `play` pauses must never change
# the random stream, and it must call `record` in the iteration that meets a milestone. A
# generational algorithm needs no engine of its own: see algorithms/fixed/survival.pxd.

cimport cython

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.population cimport Population
from harness._kernels.base.problem cimport Problem
from harness._kernels.base.random cimport Random
from harness._kernels.base.variation cimport Variation

cdef enum Milestone:
    FEASIBLE, ALL_LO, COVER, OPTIMAL, MILESTONES


cdef class Run(MemoryOwner):
    """The runs of one setting: `restart` begins a replicate, and `advance` continues it.

    Pausing never changes the random stream, so a run with a budget is a prefix of one without.
    """

    cdef Problem problem
    cdef Variation variation
    cdef Population population
    cdef Random random
    cdef bytes start  # the strings that are given for the first population, one after another
    cdef i64 given    # how many they are
    cdef i64 optimum  # the least total imbalance of a cover, or -1 if unknown
    cdef i64 times[MILESTONES + 1]  # -1 until reached; the last entry is never reached
    cdef i64 imbalance_at_cover
    cdef readonly i64 stride  # the iterations of a generation
    cdef readonly i64 iterations

    @cython.final
    cdef int save_or_load_all(self, Snapshot state) except -1

    # The engine's own state. While loading, `begin` may never have been called.
    cdef int save_or_load(self, Snapshot state) except -1
    cdef int require_start(self) except -1

    # A member of the first population: the given strings in turn, or else a uniform one.
    @cython.final
    cdef void first_string(self, i64 number, word* x) noexcept

    # Fill the empty population, and get ready to play.
    cdef int begin(self) except -1

    # Go on to the next milestone, the limit or the end of a slice, whichever is first.
    cdef int play(self, i64 limit) except -1 nogil

    cdef inline bint reached(self, i64 milestone) noexcept nogil:
        """Return whether the population is at a milestone for the first time."""
        if self.times[milestone] >= 0:
            return False
        if milestone == FEASIBLE:
            return self.population.on_front > 0
        if milestone == ALL_LO:
            return self.population.missing_lo == 0
        if milestone == COVER:
            return self.population.covered()
        return self.population.target >= 0 and self.population.optimal()

    cdef inline bint at_milestone(self) noexcept nogil:
        return (
            self.reached(FEASIBLE) or self.reached(ALL_LO)
            or self.reached(COVER) or self.reached(OPTIMAL)
        )

    @cython.final
    cdef void record(self, i64 now) noexcept nogil
