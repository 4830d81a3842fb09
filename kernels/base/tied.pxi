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
    cdef i64 found
    cdef int* best    # ascending indices into `rows`: who may still be the one to go
    cdef i64 judged   # how many of the rows an opaque measure had seen at a pause
    cdef i64* scores
    cdef int* surplus

    def __init__(self, i64 n, i64 mu, i64 rows):
        self.memory = []
        self.words, self.mu = words_for(n), mu
        self.tally = Tally(n, self.words, rows)
        self.strings = <word*>allocate(self.memory, 8 * rows * self.words)
        self.rows = <int*>allocate(self.memory, 4 * (rows + 1))
        self.best = <int*>allocate(self.memory, 4 * (rows + 1))
        self.scores = <i64*>allocate(self.memory, 8 * rows)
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

    cdef inline void admit_all(self) noexcept nogil:
        cdef int* best = self.best
        cdef int j
        self.found = self.count
        for j in range(<int>self.count):
            best[j] = j

    cdef void keep_most_typical(self, const word* weights, i64 depth) noexcept nogil:
        """Keep in `best` those who side with the majority at the greatest weight of positions.

        The weights come as planes. Removing a member lowers the imbalance by 1 where it sides
        with the majority, and raises it by 1 everywhere else.
        """
        cdef i64 j, top, found = 0
        cdef int* best = self.best
        cdef const i64* scores = self.scores
        if self.words == 1 and depth == 1:
            top = self.score(weights, 1, 1)
        elif self.words == 1:
            top = self.score(weights, depth, 1)
        elif self.words == 2:
            top = self.score(weights, depth, 2)
        else:
            top = self.score(weights, depth, self.words)
        for j in range(self.found):
            best[found] = best[j]
            found += scores[j] == top
        self.found = found

    cdef inline i64 score(self, const word* weights, i64 depth, i64 words) noexcept nogil:
        cdef const word* negative = self.tally.negative()
        cdef const word* strings = self.strings
        cdef const word* x
        cdef const int* rows = self.rows
        cdef const int* best = self.best
        cdef i64* scores = self.scores
        cdef i64 j, b, w, score, top = 0
        for j in range(self.found):
            x, score = strings + rows[best[j]] * words, 0
            for b in range(depth - 1, -1, -1):
                score *= 2
                for w in range(words):
                    score += popcount((x[w] ^ negative[w]) & weights[b * words + w])
            scores[j] = score
            top = max(top, score)
        return top
