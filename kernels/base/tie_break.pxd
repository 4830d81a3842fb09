# Who goes when an algorithm's own selection leaves a tie: the measure decides, and then a rule.

cimport cython

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.copies cimport Copies
from harness._kernels.base.measure cimport Measure
from harness._kernels.base.pace cimport Pace
from harness._kernels.base.random cimport Random, below
from harness._kernels.base.tied cimport Tied

cdef enum Rule:
    OFFSPRING, INCUMBENT, RANDOM, STABLE, BALANCED


@cython.final
cdef class TieBreak:
    cdef readonly Measure measure
    cdef readonly str ties
    cdef Rule rule
    cdef bint always, by_chance  # whether the rule is OFFSPRING, and RANDOM

    cdef inline bint favours_offspring(self, word coin) noexcept nogil:
        """Return whether an offspring beats one old member that the measure finds as good.

        Only the lowest bit of the coin counts.
        """
        return <int>(coin & 1) & self.by_chance | self.always  # always or (by_chance and coin)

    cdef inline i64 choose_one(self, Tied tied, Random random, Pace pace) except -2 nogil:
        """Return the index in `tied.rows` of the member to remove, or -1 at a pause.

        Only the last of the rows may be an offspring.
        """
        cdef i64 count = tied.count, last = count - 1
        cdef bint measured = not self.measure.blind and count > 1
        if measured:
            if not self.narrow(tied, pace):
                return -1
            count, last = tied.found, tied.best[tied.found - 1]
        cdef bint has_offspring = tied.rows[last] >= tied.mu
        cdef i64 pick = below(random.next(), count - (has_offspring & self.always))
        if self.rule == INCUMBENT and has_offspring:
            return last
        return tied.best[pick] if measured else pick

    cdef int remove(self, Copies copies, i64 places, Random random, Pace pace) except -1 nogil
    cdef int narrow(self, Tied tied, Pace pace) except -1 nogil
    cdef int compare_removals(self, Tied tied, Pace pace) except -1 nogil
    cdef inline i64 remove_one(self, Tied tied, Random random) noexcept nogil
    cdef inline int remove_measured(
        self, Tied tied, Copies copies, i64 places, Random random, Pace pace
    ) except -1 nogil
    cdef inline bint goes_first(self, Tied tied, i64 index) noexcept nogil
    cdef void remove_blindly(self, Tied tied, i64 places, Random random) noexcept nogil
