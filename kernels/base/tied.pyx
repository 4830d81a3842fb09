"""Scores tied members, to find those whose removal leaves the population most diverse."""
# build: for each instruction set

from harness._kernels.base.bits cimport bit, low_zeros, words_for
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.tally cimport SHALLOW


cdef class Tied(MemoryOwner):
    def __init__(self, i64 n, i64 mu, i64 rows):
        self.words, self.mu = words_for(n), mu
        self.tally = Tally(n, self.words, rows)
        self.strings = <word*>allocate(self.memory, 8 * rows * self.words)
        self.rows = <int*>allocate(self.memory, 4 * (rows + 1))
        self.best = <int*>allocate(self.memory, 4 * (rows + 1))
        self.chosen = <int*>allocate(self.memory, 4 * rows)
        self.scores = <i64*>allocate(self.memory, 8 * (rows + 32))
        self.surplus = <int*>allocate(self.memory, 4 * n)

    cdef int save_or_load(self, Snapshot state) except -1:
        self.tally.save_or_load(state)
        state.blocks(self.memory)
        state.carry(&self.count, 8)
        state.carry(&self.found, 8)
        state.carry(&self.follows, sizeof(self.follows))
        return state.carry(&self.judged, 8)

    cdef void keep_most_typical(self, const word* weights, i64 depth) noexcept nogil:
        """Keep in `best` those who side with the majority at the greatest weight of positions.

        The weights are one plane, or those of `Tally.sizes`. Removing a member lowers the
        imbalance by 1 where it sides with the majority, and raises it by 1 everywhere else.
        """
        cdef const word* negative = self.tally.negative()
        cdef const int* rows = self.rows
        cdef i64 j, words = self.words
        if self.found < self.count:
            rows = self.chosen
            for j in range(self.found):
                self.chosen[j] = self.rows[self.best[j]]
        if words == 1 and depth == 1:
            self.keep(self.score(rows, negative, weights, 1, 1, False))
        elif words == 1 and depth <= SHALLOW:
            self.keep(self.score(rows, negative, weights, SHALLOW, 1, False))
        elif words == 2 and depth == 1:
            self.keep(self.score(rows, negative, weights, 1, 2, False))
        elif words == 2 and depth <= SHALLOW:
            self.keep(self.score(rows, negative, weights, SHALLOW, 2, False))
        else:
            self.keep(self.score(rows, negative, weights, depth, words, False))

    cdef void keep_most_distant(self) noexcept nogil:
        """Add to each score the Hamming distance to the last one removed, and keep the highest."""
        cdef const word* gone = self.string(self.count)
        if self.words == 1:
            self.keep(self.score(self.rows, gone, self.tally.inside, 1, 1, True))
        elif self.words == 2:
            self.keep(self.score(self.rows, gone, self.tally.inside, 1, 2, True))
        else:
            self.keep(self.score(self.rows, gone, self.tally.inside, 1, self.words, True))

    cdef void keep(self, i64 top) noexcept nogil:
        """Keep in `best` only those whose score is `top`."""
        cdef const i64* scores = self.scores
        cdef int* best = self.best
        cdef word bits
        cdef i64 j, group, found = 0, count = self.found
        if count < self.count:
            for j in range(count):
                best[found] = best[j]
                found += scores[j] == top
        else:  # `best` need not have been written
            for group in range(0, count, 32):
                bits = 0
                for j in range(32):
                    bits |= <word>(scores[group + j] == top) << j
                bits &= bit(min(count - group, 32)) - 1
                while bits:
                    best[found] = <int>(group + low_zeros(bits))
                    found += 1
                    bits &= bits - 1
        self.found = found
