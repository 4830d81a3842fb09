"""NSGA-II's survival rule: the best by rank, and then by crowding distance, stay.

Each row draws a random word, its lot, and the shuffled order is that of the lots. A stable sort
keeps the members with one value in that order, so only the first and the last of them have a
neighbour with another value. `VectorEntry.first` and `VectorEntry.last` are the least and the
greatest lot of a vector. Two lots are equal with probability below 4 mu / 2^64, and the order of
the rows then decides.
"""
# build: up to AVX2

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from harness._kernels.algorithms.fixed.survival cimport Standing, Survival, beats, equals, ordinal
from harness._kernels.algorithms.fixed.vectors cimport VectorEntry
from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.order cimport nth_largest, permute
from harness._kernels.base.random cimport LANES, Random, as_double
from harness._kernels.base.tie_break cimport BALANCED


cdef inline double scaled(double value, double scale) noexcept nogil:
    """Return value * scale. Scale 0 is for a front with an infinity: finite values become 0."""
    if scale == 0:
        return <double>(value == INFINITY) - <double>(value == -INFINITY)
    return value * scale


@cython.final
cdef class Crowding(Survival):
    cdef bint tournaments  # whether the survivors' distances are needed, to choose parents
    cdef word* lots        # random words, with the row in their lowest bits
    cdef word low_bits
    cdef word* ordinals    # scratch
    cdef int* order        # scratch

    def __init__(self, bint tournaments):
        self.tournaments = tournaments

    cdef int prepare(self) except -1:
        rows = 2 * <object>self.mu
        self.lots = <word*>allocate(self.memory, 8 * (rows + LANES))
        self.pool.tied.lots, self.low_bits = self.lots, (1 << rows.bit_length()) - 1
        self.ordinals = <word*>allocate(self.memory, 8 * (rows + LANES))
        self.order = <int*>allocate(self.memory, 4 * rows)
        return 0

    cdef int begin(self, Random random) except -1:
        self.cut(self.mu, random)
        return 0

    cdef int select(self, Random random) except -1 nogil:
        self.cut(2 * self.mu, random)
        return 0

    cdef void cut(self, i64 rows, Random random) noexcept nogil:
        """Sort the rows into those that stay, those that go, and the tied."""
        self.shuffle(rows, random)
        cdef Standing last = self.find_cutoff(self.tournaments)
        cdef const Standing* standings = self.standings
        cdef int* tied = self.pool.tied.rows
        cdef int* gone = self.gone
        cdef i64 row, ties = 0, losers = 0
        for row in range(rows):
            tied[ties] = gone[losers] = <int>row
            ties += equals(last, standings[row])
            losers += beats(last, standings[row])
        self.pool.tied.count = ties
        self.losers, self.places = losers, ties - (rows - losers - self.mu)
        if self.pool.tie_break.rule == BALANCED:
            self.set_aside_quota(random)

    cdef void set_aside_quota(self, Random random) noexcept nogil:
        """Let uniform members of each tied vector stay, up to its equal share of the places."""
        cdef VectorEntry* entries = self.pool.vectors.entries
        cdef VectorEntry* entry
        cdef int* rows = self.pool.tied.rows
        cdef int* order = self.order
        cdef int* others = self.pool.tied.chosen
        cdef i64 j, count = self.pool.tied.count, distinct = 0, left = 0
        for j in range(count):
            entries[self.pool.vector_ids[rows[j]]].first = 1
        for j in range(count):
            entry = entries + self.pool.vector_ids[rows[j]]
            distinct += entry.first
            entry.first = 0
        random.fill_words(self.ordinals, count)
        permute(order, count, self.ordinals)
        cdef word quota = self.places // distinct
        for j in range(count):
            entry = entries + self.pool.vector_ids[rows[order[j]]]
            others[left] = rows[order[j]]
            left += entry.first >= quota
            entry.first += 1
        memcpy(rows, others, 4 * left)
        self.pool.tied.count = left
        self.places -= count - left

    cdef void shuffle(self, i64 rows, Random random) noexcept nogil:
        """Draw a lot for each row, and reset its standing to its rank with distance 0."""
        cdef VectorEntry* entries = self.pool.vectors.entries
        cdef VectorEntry* entry
        cdef const int* id_of = self.pool.vector_ids
        cdef Standing* standings = self.standings
        cdef word* lots = self.lots
        cdef word lot, high_bits = ~self.low_bits
        cdef i64 j
        random.fill_words(lots, rows)
        for j in range(self.pool.distinct):
            entry = entries + self.pool.live[j]
            entry.first, entry.last = ~<word>0, 0
        for j in range(rows):
            entry, lot = entries + id_of[j], lots[j] & high_bits | j
            entry.first, entry.last = min(entry.first, lot), max(entry.last, lot)
            lots[j], standings[j] = lot, Standing(0, entry.rank)

    cdef Standing find_cutoff(self, bint everywhere) noexcept nogil:
        """Compute crowding distances, and return the standing of the last member that stays.

        The fronts before that member's get distances only if `everywhere` is set.
        """
        cdef i64 members, rank = 0, places = self.pool.mu
        while True:
            members = self.ranking.members(rank)
            if everywhere or members >= places:
                self.add_distances(rank)
            if members >= places:
                return Standing(self.threshold(rank, places), rank)
            places -= members
            rank += 1

    cdef void add_distances(self, i64 rank) noexcept nogil:
        cdef i64 objective, size = self.ranking.size(rank)
        for objective in range(self.pool.problem.objectives):
            if objective < self.ranking.lists:
                self.add_gaps(self.ranking.front(objective, rank) + size - 1, -1, size, objective)
            else:
                self.add_gaps(self.ranking.front(0, rank), 1, size, objective)

    cdef inline void add_gaps(
        self, const int* front, i64 step, i64 size, i64 objective
    ) noexcept nogil:
        """Add one objective's part of the crowding distances.

        The ids front[0], front[step], ... must ascend in that objective.
        """
        cdef const VectorEntry* entries = self.pool.vectors.entries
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
                first = min(first, entries[front[j * step]].first)
                last = max(last, entries[front[j * step]].last)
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
        """Return the distance of the last of the front's members to get one of the places."""
        cdef const int* front = self.ranking.front(0, rank)
        cdef const VectorEntry* entry
        cdef word* ordinals = self.ordinals
        cdef i64 j, count = 0, size = self.ranking.size(rank)
        if 2 * size < places:
            return 0
        for j in range(size):
            entry = self.pool.vectors.entries + front[j]
            ordinals[count] = ordinal(self.standings[entry.first & self.low_bits])
            ordinals[count + 1] = ordinal(self.standings[entry.last & self.low_bits])
            count += 1 + (entry.first != entry.last)
        return 0 if count < places else as_double(nth_largest(ordinals, count, places))
