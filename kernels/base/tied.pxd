# The members among which a tie is broken, and those of them that the measure would remove.

cimport cython

from harness._kernels.base.bits cimport i64, popcount, word
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.tally cimport Tally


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
    cdef int* chosen  # scratch: the rows of `best`
    cdef i64* scores
    cdef bint follows  # whether the scores are from just before the last removal
    cdef int* surplus

    cdef int save_or_load(self, Snapshot state) except -1

    cdef inline const word* string(self, i64 index) noexcept nogil:
        return self.strings + self.rows[index] * self.words

    cdef inline void swap(self, i64 a, i64 b) noexcept nogil:
        self.rows[a], self.rows[b] = self.rows[b], self.rows[a]

    cdef void keep_most_typical(self, const word* weights, i64 depth) noexcept nogil
    cdef void keep_most_distant(self) noexcept nogil
    cdef void keep(self, i64 top) noexcept nogil

    cdef inline i64 score(
        self, const int* rows, const word* other, const word* weights, i64 depth, i64 words,
        bint adding,
    ) noexcept nogil:
        """Score each row by the weight of the positions in which it differs from `other`.

        Return the greatest score. With `adding`, the weight is added to the row's last score.
        """
        cdef const word* strings = self.strings
        cdef i64* scores = self.scores
        cdef word first_weights = weights[0], first_other = other[0], differ
        cdef i64 j, b, w, part, score, top = 0, rival = 0
        for j in range(self.found):
            score = scores[j] if adding else 0
            for w in range(words):
                differ = strings[rows[j] * words + w] ^ (other[w] if w else first_other)
                part = 0
                for b in range(depth - 1, 0, -1):
                    part = 2 * (part + popcount(differ & weights[b * words + w]))
                score += part + popcount(differ & (weights[w] if w else first_weights))
            scores[j] = score
            top, rival = rival, max(top, score)  # two chains, each half as long
        return max(top, rival)
