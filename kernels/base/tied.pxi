# The members among which a tie is broken, and those of them that the measure would remove.

@cython.final
cdef class Tied:
    cdef list memory
    cdef Tally tally  # of the whole population, offspring included
    cdef i64 words
    cdef i64 mu       # the rows from here on are offspring
    cdef word* strings
    cdef i64 count
    cdef int* rows    # of the tied members
    cdef const word* lots  # of each row, if the rule is STABLE: they ascend in the shuffled order
    cdef i64 found
    cdef int* best    # ascending indices into `rows`: who may still be the one to go
    cdef i64 judged   # how many of the rows an opaque measure had seen at a pause
    cdef int* chosen  # scratch: the rows of `best`
    cdef i64* scores
    cdef bint follows  # whether the scores are from just before the last removal
    cdef int* surplus

    def __init__(self, i64 n, i64 mu, i64 rows):
        self.memory = []
        self.words, self.mu = words_for(n), mu
        self.tally = Tally(n, self.words, rows)
        self.strings = <word*>allocate(self.memory, 8 * rows * self.words)
        self.rows = <int*>allocate(self.memory, 4 * (rows + 1))
        self.best = <int*>allocate(self.memory, 4 * (rows + 1))
        self.chosen = <int*>allocate(self.memory, 4 * rows)
        self.scores = <i64*>allocate(self.memory, 8 * (rows + 32))
        self.surplus = <int*>allocate(self.memory, 4 * n)

    cdef int transfer(self, Snapshot state) except -1:
        self.tally.transfer(state)
        state.blocks(self.memory)
        state.carry(&self.count, 8)
        state.carry(&self.found, 8)
        state.carry(&self.follows, sizeof(self.follows))
        return state.carry(&self.judged, 8)

    cdef inline const word* string(self, i64 index) noexcept nogil:
        return self.strings + self.rows[index] * self.words

    cdef inline void swap(self, i64 a, i64 b) noexcept nogil:
        self.rows[a], self.rows[b] = self.rows[b], self.rows[a]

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
        """The same for the last scores plus the Hamming distance to the one that went last."""
        cdef const word* gone = self.string(self.count)
        if self.words == 1:
            self.keep(self.score(self.rows, gone, self.tally.inside, 1, 1, True))
        elif self.words == 2:
            self.keep(self.score(self.rows, gone, self.tally.inside, 1, 2, True))
        else:
            self.keep(self.score(self.rows, gone, self.tally.inside, 1, self.words, True))

    cdef void keep(self, i64 top) noexcept nogil:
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

    cdef inline i64 score(
        self, const int* rows, const word* other, const word* weights, i64 depth, i64 words,
        bint adding,
    ) noexcept nogil:
        """The weight of the positions in which each differs from `other`. Returns the greatest."""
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
