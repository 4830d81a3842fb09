# SMS-EMOA. Each iteration adds one offspring of a uniform parent, and removes one of the members
# of the last front that contribute the least hypervolume to it.

cimport cython

from harness._kernels.algorithms.fixed.population cimport FixedPopulation
from harness._kernels.algorithms.fixed.run cimport FixedRun
from harness._kernels.base.bits cimport i64
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.tied cimport Tied


@cython.final
cdef class Fronts(MemoryOwner):
    cdef FixedPopulation pool
    cdef i64 worst  # the rank of the last front
    cdef i64 size
    cdef int* last  # its ids, in the order of `precedes`
    cdef int* moved  # scratch for `insert`

    cdef int save_or_load(self, Snapshot state) except -1
    cdef void insert(self, i64 vector_id) noexcept nogil
    cdef void remove(self, i64 vector_id) noexcept nogil
    cdef void find_last(self) noexcept nogil


@cython.final
cdef class Hypervolume(MemoryOwner):
    cdef FixedPopulation pool
    cdef object given    # the reference point, or None if it follows the population
    cdef double margin   # how far the reference point lies below `corner`
    cdef i64 objectives
    cdef double* corner  # the given point, or else the worst value of each objective
    cdef double* boxes   # the front, as seen from the reference point
    cdef double* shares  # the contributions
    cdef double* common  # for each subset of a few vectors, the box that they share
    cdef int* least      # the ids that `find_least` has found
    cdef bint laboured   # whether the last `find_least` called Python, and so may have taken long
    cdef double smallest  # a lower bound on the contributions of the members, or NaN if unknown

    cdef int prepare(self) except -1
    cdef inline const double* vector(self, i64 vector_id) noexcept nogil
    cdef bint excludes(self, i64 vector_id) noexcept nogil
    cdef i64 find_least(self, const int* front, i64 size) except -1 nogil
    cdef bint is_surely_least(self, const int* front, i64 size, i64 vector_id) noexcept nogil
    cdef inline double lead(
        self, const int* front, i64 size, i64 place, i64 other, i64 objective
    ) noexcept nogil
    cdef bint measure_boxes(self, const int* front, i64 size) noexcept nogil
    cdef double side(self, i64 objective, i64 size) noexcept nogil
    cdef double bounding_volume(self, i64 size) noexcept nogil
    cdef void subtract_neighbours(self, const int* front, i64 size) noexcept nogil
    cdef void include_and_exclude(self, i64 size) noexcept nogil
    cdef int ask_moocore(self, i64 size, bint exact) except -1
    cdef i64 decide_exactly(self, const int* front, i64 size, i64 count) except -1


cdef class SmsEmoaStep(FixedRun):
    """The engine of SMS-EMOA, which also serves the (mu + 1) EA.

    Between iterations, `tied` holds the members of the last front that contribute nothing: copies,
    and those not beyond the reference point. While there are any, one of them goes.

    `VectorEntry.first` is the XOR of the rows that have the vector, so it names a sole member.
    """

    cdef Fronts fronts
    cdef Hypervolume hypervolume
    cdef Tied tied
    cdef bint blind    # whether the measure is blind
    cdef int* places   # of each row in `tied`
    # With a measure, a copy of a member often leaves all as it is, and will do so again.
    cdef i64 changes   # how often the members have changed
    cdef i64* idle     # for each member, `changes` when a copy of it was last seen to do so
    cdef i64 original  # the member that the offspring is a copy of, or -1
    cdef bint pending  # whether the offspring is in, and a pause came before anyone left

    cdef inline int play_words(self, i64 limit, i64 words) except -1 nogil
    cdef inline int offer(self, i64 vector_id, i64 words) except -1 nogil
    cdef inline bint is_spread_out(self) noexcept nogil
    cdef inline int settle(self, i64 words) except -1 nogil

    @cython.final
    cdef bint only_copies_could_go(self) noexcept nogil
    cdef inline void add_tied(self, i64 row) noexcept nogil
    cdef inline void fill_place(self, i64 index) noexcept nogil
    cdef inline void shorten(self, i64 index) noexcept nogil

    @cython.final
    cdef void add_vector(self, i64 vector_id) noexcept nogil

    @cython.final
    cdef void rebuild_tied(self, i64 rows) noexcept nogil

    @cython.final
    cdef int tie_least_contributors(self) except -1 nogil
