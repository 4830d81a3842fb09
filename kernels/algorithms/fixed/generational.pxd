# The loop that all generational algorithms share. A generation has four phases:
#
#   SELECTING  choose mu parents                                 select_parents
#   BREEDING   make an offspring of each                         breed_all
#   RANKING    sort members and offspring into fronts            Ranking.update
#   REMOVING   let the survival rule and the tie-break keep mu   remove_losers, replace

cimport cython

from harness._kernels.algorithms.fixed.ranking cimport Ranking
from harness._kernels.algorithms.fixed.run cimport FixedRun
from harness._kernels.algorithms.fixed.survival cimport Survival
from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.copies cimport Copies

cdef enum Selection:
    UNIFORM, FAIR, TOURNAMENT, DEB

cdef struct Progress:
    i64 phase
    i64 bred     # offspring so far
    i64 ties     # how many are tied in this round of the survival rule, or -1 between rounds
    i64 tallied  # how many of those that are gone the tally has dropped


@cython.final
cdef class GenerationalStep(FixedRun):
    cdef Selection selection
    cdef Ranking ranking
    cdef Survival survival
    cdef Copies copies
    cdef Progress now
    cdef word* draws
    cdef int* parents
    cdef int* scratch
    cdef unsigned char* leaves  # of each row; all 0 between generations

    cdef int prepare(self) except -1
    cdef inline const word* draw(self, i64 count) noexcept nogil
    cdef void select_parents(self) noexcept nogil
    cdef int breed_all(self) except -1 nogil
    cdef inline int breed_words(self, i64 words) except -1 nogil
    cdef inline i64 breed_known(self, i64 first, i64 words) noexcept nogil
    cdef int remove_losers(self) except -1 nogil
    cdef int start_round(self) except -1 nogil
    cdef void tally_offspring(self) noexcept nogil
    cdef void tally_losers(self, i64 first) noexcept nogil
    cdef void replace(self) noexcept nogil
