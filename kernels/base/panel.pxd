# A copy of many strings with the same word of all of them side by side, so that one vector
# instruction scores several members.
#
# A member's score is its base, less the weight of the positions in which it differs from a pattern.
# It only falls as more words are read. So a few words may be enough to show that most members are
# below the `floor`, a score that some member is known to reach.

cimport cython

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner

cdef enum:
    MARGIN = 32  # arrays of scores have so many entries to spare

cdef extern from * nogil:
    const i64 NO_FLOOR "(-(1LL << 60))"
    const i64 EXCLUDED "(-(1LL << 61))"  # the base of a member that must not be found

cdef struct Scoring:
    const word* pattern
    word invert          # all ones if the pattern's complement is meant, and else 0
    const word* weights  # bit b of each position's weight is in plane b
    i64 depth, stride    # the number of planes, and the words between two
    i64 floor
    i64* bases   # of each member, or NULL for 0
    i64* scores  # where to write each member's score, or NULL


cdef inline Scoring by_distance(const word* pattern, word invert, const word* where) noexcept nogil:
    """Return the scoring in which each difference at the given positions costs 1."""
    return Scoring(pattern, invert, where, 1, 0, NO_FLOOR, NULL, NULL)


@cython.final
cdef class Panel(MemoryOwner):
    cdef i64 words
    cdef i64 size    # how many members it holds
    cdef i64 stride  # word w of member j is cells[w * stride + j]
    cdef word* cells
    cdef int* used   # scratch: the words that have weight
    cdef i64 edge[2 * MARGIN]  # bases of 0, and then of EXCLUDED

    cdef inline void put(self, i64 index, const word* x) noexcept nogil:
        cdef word* cell = self.cells + index
        cdef i64 w, stride = self.stride
        for w in range(self.words):
            cell[w * stride] = x[w]

    cdef i64 find_best(self, const Scoring* scoring, int* best) noexcept nogil
    cdef i64 screen(self, const Scoring* scoring, int* best, i64 words) noexcept nogil
    cdef inline i64 scan(
        self, const Scoring* scoring, int* best, i64 short, i64 words, i64 depth, bint screening
    ) noexcept nogil
    cdef inline i64 list_used(self, const Scoring* scoring, i64 depth) noexcept nogil
