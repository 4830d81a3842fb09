# Crowding distances. A stable sort keeps the members with one value in their shuffled order, so
# only the first and the last of them have a neighbour with another value. `Kind.first` and
# `Kind.last` are the places of a vector's first and last member in that order.

cdef struct Standing:
    double distance
    i64 rank


cdef inline bint beats(Standing a, Standing b) noexcept nogil:
    return (a.rank < b.rank) | (a.rank == b.rank) & (a.distance > b.distance)


cdef inline void permute(int* out, i64 size, const word* draws) noexcept nogil:
    """The numbers below `size` in a uniform order."""
    cdef i64 j, other
    for j in range(size):
        other = below(draws[j], j + 1)
        out[j] = out[other]
        out[other] = <int>j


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
    cdef int* order           # the rows, shuffled
    cdef Standing* standings  # of each row
    cdef double* distances
    cdef int* spare

    def __init__(self, FixedPopulation pool, Ranking ranking):
        self.pool, self.ranking, self.memory = pool, ranking, []
        self.order = <int*>allocate(self.memory, 4 * pool.rows)
        self.standings = <Standing*>allocate(self.memory, sizeof(Standing) * pool.rows)
        self.distances = <double*>allocate(self.memory, 8 * (pool.rows + 2))
        self.spare = <int*>allocate(self.memory, 4 * (pool.rows + 1))

    cdef void shuffle(self, i64 rows, const word* draws) noexcept nogil:
        cdef Kind* kinds = self.pool.vectors.kinds
        cdef Kind* entry
        cdef const int* kind_of = self.pool.kinds
        cdef const int* order = self.order
        cdef Standing* standings = self.standings
        cdef i64 j
        permute(self.order, rows, draws)
        for j in range(rows):
            entry = kinds + kind_of[order[j]]
            entry.last = <int>j
            standings[order[j]] = Standing(0, entry.rank)
            kinds[kind_of[order[rows - 1 - j]]].first = <int>(rows - 1 - j)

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
        cdef const int* order = self.order
        cdef Standing* standings = self.standings
        cdef i64 j = 0, first, last, columns = self.pool.vectors.columns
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
            value, first, last = following, INT32_MAX, 0
            while following == value:
                first = min(first, kinds[front[j * step]].first)
                last = max(last, kinds[front[j * step]].last)
                j += 1
                if j == size:
                    break
                following = values[front[j * step] * columns]
            before, here, after = here, after, scaled(following, scale)
            standings[order[first]].distance += ((after if first == last else here) - before) / span
            standings[order[last]].distance += (after - here) / span * (first != last)
            if value == low:
                standings[order[first]].distance = INFINITY
        standings[order[last]].distance = INFINITY

    cdef double threshold(self, i64 rank, i64 places) noexcept nogil:
        """The distance of the last of the front's members to get one of the places."""
        cdef const int* front = self.ranking.front(0, rank)
        cdef const Kind* entry
        cdef double* distances = self.distances
        cdef i64 j, count = 0, size = self.ranking.size(rank)
        if 2 * size < places:
            return 0
        for j in range(size):
            entry = self.pool.vectors.kinds + front[j]
            distances[count] = self.standings[self.order[entry.first]].distance
            distances[count + 1] = self.standings[self.order[entry.last]].distance
            count += 1 + (entry.first != entry.last)
        return 0 if count < places else select(distances, count, places)


cdef double select(double* values, i64 size, i64 place) noexcept nogil:
    """The value that has this place from the top, counting from 1."""
    cdef double pivot, value
    cdef i64 j, above, equal, kept
    while True:
        pivot, above, equal, kept = values[size >> 1], 0, 0, 0
        for j in range(size):
            above += values[j] > pivot
            equal += values[j] == pivot
        if above < place <= above + equal:
            return pivot
        for j in range(size):
            value = values[j]
            values[kept] = value
            kept += value > pivot if place <= above else value < pivot
        size = kept
        if place > above:
            place -= above + equal
