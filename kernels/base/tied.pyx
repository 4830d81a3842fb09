"""Scores tied members, to find those whose removal leaves the population most diverse."""
# build: for each instruction set

from libc.string cimport memcpy

from harness._kernels.base.bits cimport (
    WIDE_WIDTH, WIDTH, lanes, load_lanes, no_lanes, popcount, popcounts, store_lanes, sum_lanes,
    used_words, words_for,
)
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.panel cimport EXCLUDED, MARGIN, NO_FLOOR, by_distance


cdef class Tied(MemoryOwner):
    def __init__(self, i64 n, i64 mu, i64 rows, Tied other=None):
        """Make room for so many rows, or share them and their tally with another list."""
        self.words, self.mu = words_for(n), mu
        if other is None:
            self.tally = Tally(n, self.words, rows)
            self.strings = <word*>allocate(self.memory, 8 * rows * self.words)
        else:
            self.tally, self.strings = other.tally, other.strings
        self.rows = <int*>allocate(self.memory, 4 * (rows + 1))
        self.best = <int*>allocate(self.memory, 4 * (rows + 1))
        self.chosen = <int*>allocate(self.memory, 4 * rows)
        self.scores = <i64*>allocate(self.memory, 8 * (rows + MARGIN))
        self.surplus = <int*>allocate(self.memory, 4 * n)
        self.panel, self.caches = Panel(self.words, rows), []
        self.sums = <i64*>allocate(self.caches, 8 * (rows + MARGIN))

    cdef int save_or_load(self, Snapshot state) except -1:
        cdef bint unused = False
        self.tally.save_or_load(state)
        state.blocks(self.memory)
        state.carry(&self.count, 8)
        state.carry(&self.found, 8)
        state.carry(&unused, sizeof(unused))  # stored checkpoints have a flag here
        if state.loading:
            self.forget()
        return state.carry(&self.judged, 8)

    cdef void keep_most_typical(self, const word* weights, i64 depth) noexcept nogil:
        """Keep in `best` those who side with the majority at the greatest weight of positions.

        Removing a member lowers the imbalance by 1 where it sides with the majority, and raises it
        by 1 everywhere else.

        Bit b of each weight is in plane b of `depth`, laid out as in the tally. So a measure passes
        a set of positions and 1, or `Tally.sizes` and what `Tally.imbalances` returned.
        """
        cdef Scoring scoring = by_distance(self.tally.negative(), ~<word>0, weights)
        scoring.depth, scoring.stride = max(depth, 1), self.tally.stride
        self.keep_best(&scoring)

    cdef bint keep_best(self, Scoring* scoring) noexcept nogil:
        """Keep those in `best` with the top score, if that reaches the floor. Say whether.

        Bases, and a place for the scores other than `scores`, may be given only while `best` has
        everybody. A score below the floor may then be written too high.
        """
        cdef i64 j, found, last = self.candidate(self.found - 1)
        if self.found <= max(<i64>FEW, self.count // WIDE_WIDTH):
            return self.keep_best_of_few(scoring)
        if self.found < self.count:
            scoring.bases = self.scores
            for j in range(self.count):
                scoring.bases[j] = EXCLUDED
            for j in range(self.found):
                scoring.bases[self.best[j]] = 0
        self.fill_panel()
        if self.steady and self.words > 2:
            if scoring.floor == NO_FLOOR:  # the last is the offspring, if tied, and often the best
                scoring.floor = scoring.bases[last] if scoring.bases != NULL else 0
                scoring.floor -= self.weight(self.string(last), scoring)
            found = self.screen(scoring)
            if found == 0:
                return False
            if found <= max(<i64>FEW, self.count // WIDE_WIDTH):
                return self.keep_best_of_screened(scoring, found)
        found = self.panel.find_best(scoring, self.best)
        self.found = found or self.found
        return found > 0

    cdef inline i64 screen(self, const Scoring* scoring) noexcept nogil:
        """List in `chosen` those whom the first few words do not rule out, and count them.

        It learns how many words leave only a few, and lists nobody but counts all if none do.
        """
        cdef i64 found = self.count, words = 1 + (self.reading >> 5)
        if words < self.words:
            found = self.panel.screen(scoring, self.chosen, words)
        if words < self.words and found > 4 + (self.count >> 6):
            self.reading += 8 + (self.reading >> 2) * (4 * found > self.count)
        elif self.reading:
            self.reading -= 1
        return found

    cdef inline bint keep_best_of_screened(self, const Scoring* scoring, i64 found) noexcept nogil:
        """Do the work of `keep_best` among the first `found` of `chosen`."""
        cdef int* best = self.best
        cdef i64 before = self.found
        self.best, self.found = self.chosen, found
        cdef bint reached = self.keep_best_of_few(scoring)
        self.best = best
        if reached:
            memcpy(best, self.chosen, 4 * self.found)
        else:
            self.found = before
        return reached

    cdef bint keep_best_of_few(self, const Scoring* scoring) noexcept nogil:
        """Do the work of `keep_best` one member at a time, without the panel."""
        cdef i64 top
        if scoring.depth > 1:
            top = self.score_each(scoring, self.words, scoring.depth)
        elif self.words > 2:
            top = self.score_each(scoring, self.words, 1)
        elif self.words == 2:
            top = self.score_each(scoring, 2, 1)
        else:
            top = self.score_each(scoring, 1, 1)
        if top >= scoring.floor:
            self.keep(top)
        return top >= scoring.floor

    cdef inline void fill_panel(self) noexcept nogil:
        cdef i64 index
        for index in range(self.panel.size, self.count):
            self.panel.put(index, self.string(index))
        self.panel.size = self.count

    cdef inline i64 score_each(self, const Scoring* scoring, i64 words, i64 depth) noexcept nogil:
        """Write a score for each entry of `best`, and return the top one."""
        cdef i64 j, index, score, top = EXCLUDED
        for j in range(self.found):
            index = self.candidate(j)
            score = scoring.bases[index] if scoring.bases != NULL else 0
            score -= self.weigh(self.strings + self.rows[index] * words, scoring, words, depth)
            self.scores[j], top = score, max(top, score)
            if scoring.scores != NULL:
                scoring.scores[index] = score
        return top

    cdef inline i64 weigh(
        self, const word* x, const Scoring* scoring, i64 words, i64 depth
    ) noexcept nogil:
        """Do the work of `weight`. Callers pass constants where they can."""
        cdef const word* weights = scoring.weights
        cdef lanes differ, sums = no_lanes()
        cdef i64 b, w = 0, total = 0
        if words <= 2:
            for w in range(words):
                for b in range(depth):
                    total += popcount(
                        (x[w] ^ scoring.pattern[w] ^ scoring.invert)
                        & weights[b * scoring.stride + w]
                    ) << b
            return total
        while w < words:
            differ = load_lanes(x + w) ^ load_lanes(scoring.pattern + w) ^ scoring.invert
            differ &= load_lanes(self.tally.inside + w)
            for b in range(depth):
                sums += popcounts(differ & load_lanes(weights + b * scoring.stride + w)) << b
            w += WIDTH
        return sum_lanes(sums)

    cdef void keep(self, i64 top) noexcept nogil:
        """Keep only those entries of `best` whose score is `top`."""
        cdef const i64* scores = self.scores
        cdef int* best = self.best
        cdef i64 j, found = 0
        for j in range(self.found):
            best[found] = <int>self.candidate(j)
            found += scores[j] == top
        self.found = found

    cdef bint drop_agreed(self, word* positions) noexcept nogil:
        """Clear the positions at which all in `best` agree, and return whether any is left."""
        cdef const word* first = self.string(self.candidate(0))
        cdef lanes asked, seen, left = no_lanes()
        cdef i64 j, w = 0
        cdef word bits = 0
        if self.words == 1:  # the same without vectors, which is quicker
            for j in range(1, self.found):
                bits |= self.strings[self.rows[self.candidate(j)]] ^ first[0]
                if j & 15 == 0 and positions[0] & ~bits == 0:
                    break
            positions[0] &= bits
            return positions[0] != 0
        while w < self.words:
            asked, seen = load_lanes(positions + w), no_lanes()
            for j in range(1, self.found):
                seen |= load_lanes(self.string(self.candidate(j)) + w) ^ load_lanes(first + w)
                if j & 15 == 0 and not used_words(asked & ~seen):
                    break
            store_lanes(positions + w, asked & seen)
            left |= asked & seen
            w += WIDTH
        return used_words(left) != 0

    cdef i64 weight(self, const word* x, const Scoring* scoring) noexcept nogil:
        """Return the weight of the positions in which x differs from the pattern."""
        if scoring.depth == 1:
            return self.weigh(x, scoring, self.words, 1)
        return self.weigh(x, scoring, self.words, scoring.depth)

    cdef void subtract_from_sums(self, Scoring* scoring) noexcept nogil:
        """Take from each of the sums the weight of its entry's differences from the pattern."""
        if self.summed:
            self.fill_panel()
            scoring.bases, scoring.scores, scoring.floor = self.sums, self.sums, -NO_FLOOR
            self.panel.find_best(scoring, NULL)
