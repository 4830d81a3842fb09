# The step engine: every offspring that may differ from its parent is made and judged.
#
# Time passes in blocks. One draw gives the number of iterations in a block that cross or flip
# (its events). Which iterations those are matters only at a milestone or a limit; then they
# are placed uniformly, from a seed that the block drew in any case.

cimport cython

from harness._kernels.algorithms.gsemo.archive cimport Archive
from harness._kernels.base.batch cimport Batch
from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.distribution cimport Distribution
from harness._kernels.base.memory cimport MemoryOwner
from harness._kernels.base.pace cimport Pace
from harness._kernels.base.run cimport Run

cdef enum:
    AHEAD = 32  # how many events have their rivals found in advance

# What an event does to its parent.
cdef enum:
    FLIPS, CROSSES_AND_FLIPS, CROSSES


cdef class LongSweep(MemoryOwner):
    """The base class of inner loops for long strings, which keep a summary of each member.

    A subclass must define `begin`, which builds the summaries, and `play`, which settles the events
    that it can by them and passes the others to `play_fully`.
    """

    cdef Archive archive
    cdef Batch batch

    cdef int begin(self) except -1
    cdef int play(self, i64 stop) except -1 nogil
    cdef inline void breed(self, word* child, i64 parent, i64 j) noexcept nogil

    @cython.final
    cdef int play_fully(self, i64 j, i64 parent, i64 rival) except -1 nogil


@cython.final
cdef class Step(Run):
    cdef Archive archive
    cdef Batch batch
    cdef bint sweeps     # whether a loop can settle events by the table of cells
    cdef LongSweep long  # None unless it suits the setting
    cdef Distribution block_events, event_types
    cdef i64 origin  # iterations before this block
    cdef i64 events, played  # how many events this block has, and how many of them are over
    cdef word placement      # the seed that places them
    cdef Pace pace

    cdef void open_block(self, i64 origin) noexcept nogil
    cdef (i64, i64) place_events(self, i64 iterations, i64 events) noexcept nogil
    cdef i64 now(self) noexcept nogil
    cdef int play_batch(self, i64 stop) except -1 nogil
    cdef int play_event(self, i64 j) except -1 nogil
    cdef inline int breed(self, i64 parent, i64 j) except -1 nogil
