# The skip engine for LOTZ_k: it draws the wait until the next iteration that can matter (an
# event), and then that iteration's parent and flips. docs/exactness.md has the proof.

cimport cython

from harness._kernels.algorithms.gsemo.archive cimport Archive
from harness._kernels.algorithms.gsemo.schedule cimport Schedule
from harness._kernels.base.batch cimport BATCH, Batch
from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.cells cimport Edges
from harness._kernels.base.distribution cimport Distribution
from harness._kernels.base.memory cimport MemoryOwner
from harness._kernels.base.random cimport POOL, Random
from harness._kernels.base.run cimport Run

# An event worked out ahead of time, so that the cache misses of several overlap.
cdef struct Prepared:
    word* source  # the span of the parent
    word* target  # and of the rival
    i64 byte
    int parent, rival

cdef enum:
    FEASIBLE_INSIDE, FEASIBLE_EDGE, INFEASIBLE_ONE, INFEASIBLE_TWO, INFEASIBLE_MORE
    INFEASIBLE_EDGE, EVENT_TYPES

# The first `count` of `Archive.flips` in a parent, with the least and the greatest of them.
cdef struct FlipSet:
    i64 parent, count, first, last


@cython.final
cdef class Window(MemoryOwner):
    """The chances of the events of one group of parents, the feasible or the infeasible.

    A parent's window is `width` adjacent positions that hold both of its edges: its first 0-bit and
    its last 1-bit.
    """

    cdef i64 n, most  # most: the largest number of flips
    cdef double* flip_counts
    cdef double any_flip, any_edge
    cdef i64 wanted, width  # the width that `resize` was asked for, and the one that it chose
    cdef double inside  # chance of flipping at least one bit, and none outside the window
    cdef double more    # the part of that with more than two flips
    cdef double edge    # chance of flipping a given bit and at least one more
    cdef Distribution counts       # of the flips, given `inside`
    cdef Distribution edge_counts  # of the other flips, given `edge`

    cdef void resize(self, i64 wanted) noexcept nogil
    cdef void weigh(self, i64 width) noexcept nogil
    cdef inline int start(self, i64 first) noexcept nogil


@cython.final
cdef class FeasibleEvents(MemoryOwner):
    cdef Archive archive
    cdef Batch batch
    cdef const int* starts  # of each member's window
    cdef i64 span           # the words that hold a window, wherever in a byte it starts
    cdef bint blind
    # Masks [batch.next, ready) are prepared, and shifted to their place in the span.
    cdef i64 ready
    cdef Prepared prepared[BATCH]
    cdef word* shifted
    cdef word* expected  # the span of each offspring, unless its parent changes first

    cdef inline void prepare(self, i64 count, i64 span) noexcept nogil
    cdef int sweep(self, Schedule schedule, word limit, Random random) noexcept nogil
    cdef inline int sweep_cached(
        self, Schedule schedule, word limit, Random random, bint flat
    ) noexcept nogil
    cdef int play_word(self, word child, i64 rival, i64 byte, word coin) noexcept nogil
    cdef inline int sweep_span(
        self, Schedule schedule, word limit, Random random, i64 span
    ) noexcept nogil
    cdef inline int play(self, i64 j, i64 span, word coin) noexcept nogil
    cdef inline void widen(self, const word* part, i64 byte, i64 span) noexcept nogil


@cython.final
cdef class LotzSkip(Run):
    cdef Archive archive
    cdef Window feasible, infeasible
    cdef FeasibleEvents front
    cdef Schedule schedule
    cdef Edges* edges
    cdef int* starts  # of each member's window
    cdef i64 settled  # the members whose edges and start are final
    cdef word pair_words[2 * POOL]  # two random words for each event, for `draw_pair`

    cdef void refill(self) noexcept nogil
    cdef void set_rates(self) noexcept nogil
    cdef inline i64 width(self, i64 parent) noexcept nogil
    cdef inline FlipSet draw(self) noexcept nogil
    cdef inline FlipSet flip_set(self, i64 parent, i64 count, i64 shift) noexcept nogil
    cdef inline FlipSet draw_edge(self, i64 parent) noexcept nogil
    cdef inline int play_flips(self, FlipSet m) except -1 nogil
