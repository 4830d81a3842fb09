# The (mu + 1) EA on a problem with a value and a cost.

cimport cython
from libc.stdint cimport uint32_t

from harness._kernels.algorithms.sparse.run cimport Rows, SparseRun
from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner
from harness._kernels.problems.incremental cimport Totals


cdef class Replacements(MemoryOwner):
    """The tables that tell whom an offspring had best replace. replacements.pxi has the method."""

    cdef Rows rows
    cdef i64 mu, padded  # rows of the tables are padded, so that loops need no remainder
    cdef i64 spread  # what a position adds at least if offspring and member differ there
    cdef i64* slopes  # by the ones at a position
    cdef i64* slacks  # likewise
    cdef bint has_slack
    cdef i64 only_slack  # the value of all slacks that are not 0, or 0 if they differ
    cdef word* slack_positions  # a string with a 1 wherever the slack is not 0
    cdef i64* scores  # of each member: the sum of the slopes at its ones
    cdef int* distances  # between each two members
    cdef uint32_t* columns  # of each position: the members' bits there, in `pieces` of 32
    cdef i64 pieces
    cdef int* best
    cdef i64 found  # the length of `best`
    cdef i64 rise   # of the measure, if one of those is replaced

    cdef int allocate_tables(self) except -1
    cdef int begin(self) except -1
    cdef int begin_row(self, i64 row) except -1
    cdef bint are_copies(self, i64 row, i64 other) noexcept nogil
    cdef void find(self, i64 parent, const int* tied, i64 count, i64 most) noexcept nogil
    cdef void replace(self, i64 row, i64 parent) noexcept nogil
    cdef inline i64 count_flip(self, i64 position, int sign) noexcept nogil
    cdef inline void offer_place(self, i64 place, i64 rise) noexcept nogil
    cdef inline i64 add_slack(self, i64 rise, const word* child, i64 row) noexcept nogil
    cdef inline void flip_bit(self, i64 row, i64 position) noexcept nogil


@cython.final
cdef class DenseReplacements(Replacements):
    """The same for many flips at a time, without `distances` and `columns`. See dense.pxi."""

    cdef word* planes  # word w of row j is planes[w * padded + j]
    cdef word* child  # the offspring on offer
    cdef i64 child_score
    cdef i64* rises  # of each row, if the offspring replaced it

    cdef inline void rate(self, i64 first, i64 end) noexcept nogil
    cdef inline void replace_word(self, i64 row, i64 w) noexcept nogil
    cdef inline void add_to_scores(self, const word* plane, word mask, i64 step) noexcept nogil


@cython.final
cdef class SparseEa(SparseRun):
    cdef i64 mu
    cdef Replacements replacements  # None if the measure is blind, or has no choice
    cdef i64 good   # the least value that has the quality
    cdef i64 worst  # the lowest grade of a member
    cdef int* tied  # the rows that have it
    cdef i64 ties   # the length of `tied`
    # A copy of a member often leaves all as it is, and will do so again. This is only a cache.
    cdef i64 changes  # how often the members have changed
    cdef i64* idle    # for each member, `changes` when a copy of it was last seen to do so

    cdef int survey(self) except -1
    cdef inline i64 grade(self, Totals totals) noexcept nogil
    cdef void find_worst(self) noexcept nogil
    cdef bint offer(self, i64 parent, word choice) noexcept nogil
    cdef inline i64 pick(self, i64 incumbents, bint offspring_too, word choice) noexcept nogil
    cdef inline i64 choose_by_measure(self, i64 parent, bint is_tied, word choice) noexcept nogil
