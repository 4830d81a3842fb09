"""Scores many members at once, by the weight of the positions where they differ from a pattern."""
# build: for each instruction set

from harness._kernels.base.bits cimport (
    WIDE_WIDTH, greater, greatest, list_bits, load_wide, rarely, reaching, round_up, spread,
    store_wide, wide, wide_popcounts,
)
from harness._kernels.base.memory cimport allocate

cdef enum:
    GROUP = 4  # vectors of members that are scored together


cdef inline wide highest(const wide* scores) noexcept nogil:
    return greater(greater(scores[0], scores[1]), greater(scores[2], scores[3]))


cdef inline void subtract_word(
    wide* scores, const word* cells, word pattern, const word* weights, i64 depth, i64 stride
) noexcept nogil:
    """Subtract from a group's scores the weight of their differences in one word."""
    cdef wide differ[GROUP]
    cdef wide part[GROUP]
    cdef i64 b, v
    for v in range(GROUP):
        differ[v] = load_wide(cells + v * WIDE_WIDTH) ^ spread(pattern)
        part[v] = wide_popcounts(differ[v] & spread(weights[(depth - 1) * stride]))
    for b in range(depth - 2, -1, -1):
        for v in range(GROUP):
            part[v] += part[v] + wide_popcounts(differ[v] & spread(weights[b * stride]))
    for v in range(GROUP):
        scores[v] -= part[v]


cdef class Panel(MemoryOwner):
    def __init__(self, i64 words, i64 most):
        cdef i64 j
        self.words = words
        self.stride = round_up(most, MARGIN) + 8  # an odd number of cache lines spreads the words
        self.cells = <word*>allocate(self.memory, 8 * words * self.stride)
        self.used = <int*>allocate(self.memory, 4 * words)
        for j in range(MARGIN):
            self.edge[MARGIN + j] = EXCLUDED

    cdef i64 find_best(self, const Scoring* scoring, int* best) noexcept nogil:
        """List those with the top score in ascending order, and return their number.

        There are none if nobody reaches the floor.
        """
        if scoring.depth > 1:
            return self.scan(scoring, best, 0, self.words, scoring.depth, False)
        if self.words == 1:
            return self.scan(scoring, best, 1, 0, 1, False)
        if self.words == 2:
            return self.scan(scoring, best, 2, 0, 1, False)
        return self.scan(scoring, best, 0, self.words, 1, False)

    cdef i64 screen(self, const Scoring* scoring, int* best, i64 words) noexcept nogil:
        """List those who still reach the floor after so many of the words that have weight."""
        if scoring.depth > 1:
            return self.scan(scoring, best, 0, words, scoring.depth, True)
        return self.scan(scoring, best, 0, words, 1, True)

    cdef inline i64 scan(
        self, const Scoring* scoring, int* best, i64 short, i64 words, i64 depth, bint screening
    ) noexcept nogil:
        """Do the work of `find_best` or `screen`. Callers pass constants where they can.

        It reads the first `short` words, at most 2, or else `words` of those that have weight.
        """
        cdef Scoring given = scoring[0]
        cdef const word* cells = self.cells
        cdef const i64* bases
        cdef const int* used = self.used
        cdef wide group[GROUP]
        cdef word bits
        cdef word pattern[2]
        cdef word weights[2]
        cdef i64 u, v, w, score, first = 0, found = 0, floor = given.floor
        cdef i64 size = self.size, stride = self.stride
        if words:
            words = min(words, self.list_used(scoring, depth))
        for w in range(short):
            pattern[w], weights[w] = given.pattern[w] ^ given.invert, given.weights[w]
        for v in range(MARGIN if given.bases != NULL else 0):
            given.bases[size + v] = EXCLUDED
        while first < size:
            bases = self.edge + max(MARGIN - (size - first), 0)
            if given.bases != NULL:
                bases = given.bases + first
            for v in range(GROUP):
                group[v] = load_wide(bases + v * WIDE_WIDTH)
            for w in range(short):
                subtract_word(group, cells + w * stride + first, pattern[w], weights + w, 1, 0)
            for u in range(words):
                w = used[u]
                subtract_word(
                    group, cells + w * stride + first, given.pattern[w] ^ given.invert,
                    given.weights + w, depth, given.stride,
                )
            if given.scores != NULL:
                for v in range(GROUP):
                    store_wide(given.scores + first + v * WIDE_WIDTH, group[v])
            if rarely(reaching(highest(group), floor) != 0):
                if not screening:
                    score = greatest(highest(group))
                    found, floor = (found if score == floor else 0), score
                bits = 0
                for v in range(GROUP):
                    bits |= reaching(group[v], floor) << v * WIDE_WIDTH
                found += list_bits(best + found, bits, first)
            first += GROUP * WIDE_WIDTH
        return found

    cdef inline i64 list_used(self, const Scoring* scoring, i64 depth) noexcept nogil:
        """List the words that have weight, and return their number."""
        cdef word bits
        cdef i64 b, w, count = 0
        for w in range(self.words):
            bits = 0
            for b in range(depth):
                bits |= scoring.weights[b * scoring.stride + w]
            self.used[count] = <int>w
            count += bits != 0
        return count
