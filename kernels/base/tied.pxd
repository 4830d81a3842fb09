# The members among which a tie is broken, and those of them that the measure would remove.
#
# An algorithm appends to `rows` as it likes. It must announce any other change, with `forget` or
# `fill_place`, since the panel and the sums follow the list.

cimport cython

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.panel cimport Panel, Scoring
from harness._kernels.base.tally cimport Tally

cdef enum:
    FEW = 6  # so many are scored more quickly one at a time than in the panel


@cython.final
cdef class Tied(MemoryOwner):
    cdef Tally tally  # of the whole population, offspring included
    cdef i64 words
    cdef i64 mu       # the rows from here on are offspring
    cdef word* strings
    cdef i64 count    # the length of `rows`
    cdef int* rows    # of the tied members
    cdef const word* lots  # of each row, if the rule is STABLE: they ascend in the shuffled order
    cdef i64 found    # the length of `best`
    cdef int* best    # ascending indices into `rows`: who may still be the one to go
    cdef i64 judged   # how many of the rows a pairwise measure had seen at a pause
    cdef int* chosen  # scratch
    cdef i64* scores  # scratch: of each entry of `best`, for `keep`
    cdef int* surplus  # scratch: of each position, for `Tally.write`
    cdef bint steady   # whether the only offspring is in row mu, and the list outlasts it
    # The rest only saves work, and is no part of the state.
    cdef list caches
    cdef Panel panel  # it has the first entries of the list
    cdef i64 reading  # 32 times the words after the first that a screen reads
    cdef i64* sums    # for the measure: a number for each of the first `summed` entries
    cdef i64 summed
    cdef object notes  # for the measure: whatever else it keeps about this list, or None
    # Unless the list is steady: the one string that has left since the measure was last asked, or
    # NULL if it has not been asked about this list. And the index that was last filled.
    cdef const word* gone
    cdef i64 vacated

    cdef int save_or_load(self, Snapshot state) except -1

    cdef inline const word* string(self, i64 index) noexcept nogil:
        return self.strings + self.rows[index] * self.words

    cdef inline i64 candidate(self, i64 j) noexcept nogil:
        """Return entry j of `best`, which need not be written while it has everybody."""
        return self.best[j] if self.found < self.count else j

    cdef inline void swap(self, i64 a, i64 b) noexcept nogil:
        self.rows[a], self.rows[b] = self.rows[b], self.rows[a]

    cdef inline void forget(self) noexcept nogil:
        """Drop all that is known about the list."""
        self.panel.size, self.summed, self.gone = 0, 0, NULL

    cdef inline void fill_place(self, i64 index) noexcept nogil:
        """Shorten the list, whose entry at this index now has the string that the last one had."""
        if index < self.panel.size:
            self.panel.put(index, self.string(index))
        if self.summed == self.count:
            self.sums[index] = self.sums[self.count - 1]
        else:
            self.summed = min(self.summed, index)
        self.count, self.vacated = self.count - 1, index
        self.panel.size = min(self.panel.size, self.count)
        self.summed = min(self.summed, self.count)

    # What a measure narrows `best` with.
    cdef void keep_most_typical(self, const word* weights, i64 depth) noexcept nogil
    cdef bint keep_best(self, Scoring* scoring) noexcept nogil
    cdef void keep(self, i64 top) noexcept nogil
    cdef bint drop_agreed(self, word* positions) noexcept nogil
    cdef i64 weight(self, const word* x, const Scoring* scoring) noexcept nogil
    cdef void subtract_from_sums(self, Scoring* scoring) noexcept nogil

    cdef inline i64 screen(self, const Scoring* scoring) noexcept nogil
    cdef inline bint keep_best_of_screened(self, const Scoring* scoring, i64 found) noexcept nogil
    cdef bint keep_best_of_few(self, const Scoring* scoring) noexcept nogil
    cdef inline void fill_panel(self) noexcept nogil
    cdef inline i64 score_each(self, const Scoring* scoring, i64 words, i64 depth) noexcept nogil
    cdef inline i64 weigh(
        self, const word* x, const Scoring* scoring, i64 words, i64 depth
    ) noexcept nogil
