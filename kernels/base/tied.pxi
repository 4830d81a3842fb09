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
        cdef bint whole = self.found == self.count  # then `best` need not have been written
        cdef const int* rows = self.rows if whole else self.chosen
        cdef const i64* scores = self.scores
        cdef int* best = self.best
        cdef word bits
        cdef i64 j, group, top, found = 0, count = self.found
        for j in range(0 if whole else count):
            self.chosen[j] = self.rows[best[j]]
        if self.words == 1 and depth == 1:
            top = self.score(rows, weights, 1, 1)
        elif self.words == 1 and depth <= SHALLOW:
            top = self.score(rows, weights, SHALLOW, 1)
        elif self.words == 2 and depth == 1:
            top = self.score(rows, weights, 1, 2)
        elif self.words == 2 and depth <= SHALLOW:
            top = self.score(rows, weights, SHALLOW, 2)
        else:
            top = self.score(rows, weights, depth, self.words)
        if whole:
            for group in range(0, count, 32):
                bits = 0
                for j in range(32):
                    bits |= <word>(scores[group + j] == top) << j
                bits &= bit(min(count - group, 32)) - 1
                while bits:
                    best[found] = <int>(group + low_zeros(bits))
                    found += 1
                    bits &= bits - 1
        else:
            for j in range(count):
                best[found] = best[j]
                found += scores[j] == top
        self.found = found

    cdef inline i64 score(
        self, const int* rows, const word* weights, i64 depth, i64 words
    ) noexcept nogil:
        cdef const word* negative = self.tally.negative()
        cdef const word* strings = self.strings
        cdef i64* scores = self.scores
        cdef word first_weights = weights[0], first_negative = negative[0], agree
        cdef i64 j, b, w, part, score, top = 0, other = 0
        for j in range(self.found):
            score = 0
            for w in range(words):
                agree = strings[rows[j] * words + w] ^ (negative[w] if w else first_negative)
                part = 0
                for b in range(depth - 1, 0, -1):
                    part = 2 * (part + popcount(agree & weights[b * words + w]))
                score += part + popcount(agree & (weights[w] if w else first_weights))
            scores[j] = score
            top, other = other, max(top, score)  # two chains, each half as long
        return max(top, other)
