# Crowding distances.
#
# Each row draws a lot, and the shuffled order is that of the lots. A stable sort keeps the members
# with one value in that order, so only the first and the last of them have a neighbour with
# another value. `Kind.first` and `Kind.last` are the least and the greatest lot of a vector.

cdef struct Standing:
    double distance
    i64 rank


cdef inline word ordinal(Standing standing) noexcept nogil:
    """Distances are never negative, so they compare as their bits do, which is quicker."""
    return load(<word*>&standing.distance, 0)


cdef inline bint equals(Standing a, Standing b) noexcept nogil:
    return (<word>(a.rank ^ b.rank) | ordinal(a) ^ ordinal(b)) == 0


cdef inline bint beats(Standing a, Standing b) noexcept nogil:
    return a.rank < b.rank + (ordinal(a) > ordinal(b))


cdef inline double scaled(double value, double scale) noexcept nogil:
    """Beside an infinity (scale 0), all finite values are as one."""
    if scale == 0:
        return <double>(value == INFINITY) - <double>(value == -INFINITY)
    return value * scale


@cython.final
cdef class Crowding:
    cdef FixedPopulation pool
    cdef Ranking ranking
    cdef list memory
    cdef word* lots           # random words, with the row in their lowest bits
    cdef word low_bits
    cdef Standing* standings  # of each row
    cdef word* ordinals

    def __init__(self, FixedPopulation pool, Ranking ranking):
        self.pool, self.ranking, self.memory = pool, ranking, []
        self.lots = <word*>allocate(self.memory, 8 * (pool.rows + LANES))
        pool.tied.lots = self.lots
        self.low_bits = (1 << (<object>pool.rows).bit_length()) - 1
        self.standings = <Standing*>allocate(self.memory, sizeof(Standing) * pool.rows)
        self.ordinals = <word*>allocate(self.memory, 8 * (pool.rows + 2))

    cdef void shuffle(self, i64 rows, Random random) noexcept nogil:
        cdef Kind* kinds = self.pool.vectors.kinds
        cdef Kind* entry
        cdef const int* kind_of = self.pool.kinds
        cdef Standing* standings = self.standings
        cdef word* lots = self.lots
        cdef word lot, high_bits = ~self.low_bits
        cdef i64 j
        random.fill_words(lots, rows)
        for j in range(self.pool.distinct):
            entry = kinds + self.pool.live[j]
            entry.first, entry.last = ~<word>0, 0
        for j in range(rows):
            entry, lot = kinds + kind_of[j], lots[j] & high_bits | j
            entry.first, entry.last = min(entry.first, lot), max(entry.last, lot)
            lots[j], standings[j] = lot, Standing(0, entry.rank)

    cdef Standing assign(self, bint everywhere) noexcept nogil:
        """Returns the standing of the last one kept. Better fronts get distances only if asked."""
        cdef const Kind* kinds = self.pool.vectors.kinds
        cdef const int* front
        cdef i64 j, members, rank = 0, places = self.pool.mu
        while True:
            front, members = self.ranking.front(0, rank), 0
            for j in range(self.ranking.size(rank)):
                members += kinds[front[j]].count
            if everywhere or members >= places:
                self.crowd(rank)
            if members >= places:
                return Standing(self.threshold(rank, places), rank)
            places -= members
            rank += 1

    cdef void crowd(self, i64 rank) noexcept nogil:
        cdef i64 objective, size = self.ranking.size(rank)
        for objective in range(self.pool.problem.objectives):
            if objective < self.ranking.lists:
                self.add_gaps(self.ranking.front(objective, rank) + size - 1, -1, size, objective)
            else:
                self.add_gaps(self.ranking.front(0, rank), 1, size, objective)

    cdef inline void add_gaps(
        self, const int* front, i64 step, i64 size, i64 objective
    ) noexcept nogil:
        """Kinds front[0], front[step], ... ascend in the objective."""
        cdef const Kind* kinds = self.pool.vectors.kinds
        cdef const double* values = self.pool.vectors.keys + objective + 1
        cdef word first, last, low_bits = self.low_bits
        cdef Standing* standings = self.standings
        cdef i64 j = 0, columns = self.pool.vectors.columns
        cdef double low = values[front[0] * columns]
        cdef double high = values[front[(size - 1) * step] * columns]
        cdef double value, following = low, scale = 1
        if not high - low < INFINITY:
            scale = 0.5 if -INFINITY < low and high < INFINITY else 0
        cdef double span = scaled(high, scale) - scaled(low, scale)
        cdef double before, here = scaled(low, scale), after = here
        if low == high:
            span = 1
        while j < size:
            value, first, last = following, ~<word>0, 0
            while following == value:
                first = min(first, kinds[front[j * step]].first)
                last = max(last, kinds[front[j * step]].last)
                j += 1
                if j == size:
                    break
                following = values[front[j * step] * columns]
            first, last = first & low_bits, last & low_bits
            before, here, after = here, after, scaled(following, scale)
            standings[first].distance += ((after if first == last else here) - before) / span
            standings[last].distance += (after - here) / span * (first != last)
            if value == low:
                standings[first].distance = INFINITY
        standings[last].distance = INFINITY

    cdef double threshold(self, i64 rank, i64 places) noexcept nogil:
        """The distance of the last of the front's members to get one of the places."""
        cdef const int* front = self.ranking.front(0, rank)
        cdef const Kind* entry
        cdef word* ordinals = self.ordinals
        cdef i64 j, count = 0, size = self.ranking.size(rank)
        if 2 * size < places:
            return 0
        for j in range(size):
            entry = self.pool.vectors.kinds + front[j]
            ordinals[count] = ordinal(self.standings[entry.first & self.low_bits])
            ordinals[count + 1] = ordinal(self.standings[entry.last & self.low_bits])
            count += 1 + (entry.first != entry.last)
        return 0 if count < places else as_double(nth_largest(ordinals, count, places))
