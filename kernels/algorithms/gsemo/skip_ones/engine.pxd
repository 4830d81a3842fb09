# The skip engine for problems that count ones, with no measure and ties for the incumbent. Then
# the archive changes only when a new fitness enters. An event is a mutation that leaves its
# parent's box, and most of them do enter. docs/exactness.md has the proof.

cimport cython

from harness._kernels.algorithms.gsemo.archive cimport Archive
from harness._kernels.algorithms.gsemo.schedule cimport Schedule
from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.pace cimport Pace
from harness._kernels.base.run cimport Run
from harness._kernels.problems.counting cimport Counting


# Of the flips in a segment, how many hit bits of the wanted value and how many hit the others.
cdef struct Hits:
    i64 wanted, others

# chance[d - 1] is that of at least d more hits on the wanted bits than on the others.
cdef struct Tail:
    double* chance
    i64 length


@cython.final
cdef class Urn(MemoryOwner):
    """The hypergeometric distribution, for positions that are drawn one by one.

    `chance[a]`, for a in [low, high], is the chance that a of those drawn are marked. The
    recurrence needs no factorials, so it neither overflows nor depends on the C library.
    """

    cdef double* chance
    cdef double* spare
    cdef int total, marked, drawn, low, high

    cdef inline void fill(self, i64 total, i64 marked) noexcept nogil
    cdef inline void draw(self) noexcept nogil


@cython.final
cdef class Segment(MemoryOwner):
    cdef Urn urn
    cdef i64 n, size
    cdef i64 most, most_inside  # flips
    cdef double* flip_counts
    cdef double* inside  # the chance of each number of flips in the segment
    cdef Tail* tails     # by the number of wanted bits; made when first needed
    cdef double* pool    # where the next tail goes
    cdef i64 room

    cdef inline int prepare(self, i64 wanted) except -1 nogil
    cdef int tabulate(self, i64 wanted) except -1 nogil
    cdef inline double chance(self, i64 wanted, i64 lead) noexcept nogil
    cdef Hits draw_hits(self, i64 wanted, i64 lead, word u) noexcept nogil
    cdef i64 draw_outside(self, i64 inside, word u) noexcept nogil


@cython.final
cdef class Weights(MemoryOwner):
    """A binary tree of sums, for drawing an item in proportion to its weight.

    Each sum is added up anew from its two parts, since subtracting a large weight would wipe out
    the small ones. Spare leaves change no draw.
    """

    cdef i64 leaves  # a power of two
    cdef double* sums  # node i has the parts 2i and 2i + 1, and the leaves come last

    cdef inline void clear(self) noexcept nogil
    cdef inline double total(self) noexcept nogil
    cdef inline double get(self, i64 item) noexcept nogil
    cdef inline void set(self, i64 item, double weight) noexcept nogil
    cdef inline i64 pick(self, word u) noexcept nogil


@cython.final
cdef class Boxes(MemoryOwner):
    cdef Archive archive
    cdef Counting problem
    cdef Segment common, block
    cdef Weights weights  # of each member: the chance that its mutation is an event
    cdef list storage
    cdef i64 segments, row_length
    cdef double any_flip
    cdef int* rows
    cdef int* corner  # scratch: counts
    cdef double* growing  # scratch: the chance of each side that may still move out

    cdef int make_room(self) except -1
    cdef int save_or_load(self, Snapshot state) except -1
    cdef inline int* counts(self, i64 member) noexcept nogil
    cdef inline int* leads(self, i64 member) noexcept nogil
    cdef inline i64 first(self, i64 segment) noexcept nogil
    cdef inline i64 wanted(self, i64 member, i64 side) noexcept nogil
    cdef inline double chance(self, i64 member, i64 side) noexcept nogil
    cdef inline void weigh(self, i64 member) noexcept nogil
    cdef inline int prepare(self, i64 member) except -1 nogil
    cdef int reset_box(self, i64 member) except -1 nogil
    cdef int grow(self, i64 member, double enough) except -1 nogil
    cdef inline int has_opening(self, i64 member, i64 side) except -1 nogil
    cdef inline int is_open(self, const int* counts, i64 parent) except -1 nogil


@cython.final
cdef class OnesSkip(Run):
    cdef Archive archive
    cdef Boxes boxes
    cdef Schedule schedule
    cdef Pace pace
    cdef int* counts  # of the offspring

    cdef inline void set_rate(self) noexcept nogil
    cdef inline int enter(self, double enough) except -1 nogil
    cdef int propose(self, i64 parent) except -1 nogil
    cdef int pass_side(self, i64 parent, i64 side, Segment segment) except -1 nogil
    cdef inline void scatter(self, i64 parent, i64 count, i64 first, i64 gap) noexcept nogil
    cdef inline int make_if_open(self, i64 parent, i64 flips) except -1 nogil
    cdef void flip_one(self, i64 parent, i64 first, i64 end, i64 value, i64 left) noexcept nogil
