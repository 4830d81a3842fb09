# Whom an offspring had best replace, for a measure that is a sum over the positions.
#
# Let up(c) and down(c) be what a position with c ones adds to the measure if it gains or loses one.
# `spread` is half the least of up + down, slope = up - spread, and slack = up + down - 2 spread,
# which is never negative. If offspring y replaces member x, the measure then rises by
#
#     score(y) - score(x) + spread * distance(x, y) + the slacks at the ones that x has and y lacks.
#
# Scores and distances are kept up to date, so the first three terms cost a few steps for each
# member. They rule most members out. The Hamming distance has no slack at all.


cdef class Replacements(MemoryOwner):
    def __init__(self, Rows rows, i64 mu):
        cdef i64 c
        self.rows, self.mu, self.padded = rows, mu, round_up(mu, 8)
        self.slopes = <i64*>allocate(self.memory, 8 * (mu + 1))
        self.slacks = <i64*>allocate(self.memory, 8 * (mu + 1))
        self.scores = <i64*>allocate(self.memory, 8 * self.padded)
        self.best = <int*>allocate(self.memory, 4 * mu)
        ups = []
        for c in range(mu):
            ups.append(<i64>(rows.measure.term(c + 1, mu) - rows.measure.term(c, mu)))
        curvatures = [ups[c] - ups[c - 1] for c in range(1, mu)]
        self.spread = min(curvatures) >> 1
        for c in range(mu):
            self.slopes[c] = ups[c] - self.spread
        self.slopes[mu] = ups[mu - 1] + self.spread  # with no `up`, it can make the slack 0
        for c in range(1, mu):
            self.slacks[c] = curvatures[c - 1] - 2 * self.spread
        self.has_slack = max(curvatures) > 2 * self.spread
        slacks = {each - 2 * self.spread for each in curvatures} - {0}
        self.only_slack = slacks.pop() if len(slacks) == 1 else 0
        self.slack_positions = <word*>allocate(self.memory, 8 * rows.words)
        self.allocate_tables()

    cdef int allocate_tables(self) except -1:
        self.distances = <int*>allocate(self.memory, 4 * self.mu * self.padded)
        self.pieces = (self.mu + 31) >> 5
        self.columns = <uint32_t*>allocate(self.memory, 4 * self.pieces * self.rows.problem.n)
        return 0

    cdef int begin(self) except -1:
        """Work out all the tables."""
        cdef word bits
        cdef i64 row, w, i
        memset(self.slack_positions, 0, 8 * self.rows.words)
        for i in range(self.rows.problem.n):
            self.count_flip(i, 0)
        for row in range(self.mu):
            self.rows.stay_responsive()
            self.scores[row] = 0
            for w in range(self.rows.words):
                bits = self.rows.string(row)[w]
                while bits:
                    self.scores[row] += self.slopes[self.rows.ones[64 * w + take_lowest(&bits)]]
            self.begin_row(row)
        return 0

    cdef int begin_row(self, i64 row) except -1:
        """Enter a member into the tables, which have the rows before it."""
        cdef const word* x = self.rows.string(row)
        cdef word bits
        cdef i64 other, w, i, distance
        if row == 0:
            memset(self.columns, 0, 4 * self.pieces * self.rows.problem.n)
        for w in range(self.rows.words):
            bits = x[w]
            while bits:
                i = 64 * w + take_lowest(&bits)
                self.columns[i * self.pieces + (row >> 5)] |= <uint32_t>1 << (row & 31)
        for other in range(row):
            distance = 0
            for w in range(self.rows.words):
                distance += popcount(x[w] ^ self.rows.string(other)[w])
            self.distances[row * self.padded + other] = <int>distance
            self.distances[other * self.padded + row] = <int>distance
        return 0

    cdef inline i64 count_flip(self, i64 position, int sign) noexcept nogil:
        """Add `sign` to the ones at a position, and return by how much its slope changes."""
        cdef int* ones = self.rows.ones + position
        cdef word* marks = self.slack_positions + (position >> 6)
        ones[0] += sign
        marks[0] = marks[0] & ~bit(position) | bit(position) & -<word>(self.slacks[ones[0]] != 0)
        return self.slopes[ones[0]] - self.slopes[ones[0] - sign]

    cdef bint are_copies(self, i64 row, i64 other) noexcept nogil:
        return self.distances[row * self.padded + other] == 0

    cdef void find(self, i64 parent, const int* tied, i64 count, i64 most) noexcept nogil:
        """List in `best` the places in `tied` with the least `rise`, if that is at most `most`."""
        cdef const int* flips = self.rows.flips
        cdef const int* distances = self.distances + parent * self.padded
        cdef const i64* scores = self.scores
        cdef word* child = self.rows.string(parent)
        cdef i64 flipped = self.rows.count, spread = self.spread
        cdef i64 j, f, row, ones, had, rise, score = scores[parent], parents_slack = 0
        for f in range(flipped):
            ones, had = self.rows.ones[flips[f]], bit_at(child, flips[f])
            score += (1 - 2 * had) * self.slopes[ones]
            parents_slack += had * self.slacks[ones]
        cdef i64 hope = max(spread, -spread) * flipped  # the most that the flips can take off
        flip(child, flips, flipped)
        self.found, self.rise = 0, most
        for j in range(count):
            row = tied[j]
            rise = score - scores[row] + spread * distances[row]
            if rise - hope > self.rise:
                continue
            if distances[row] == 0:  # this includes the parent, whose row holds the child for now
                rise += spread * flipped + parents_slack
            else:
                for f in range(flipped):
                    had = bit_at(self.rows.string(row), flips[f]) ^ bit_at(child, flips[f])
                    rise += (2 * had - 1) * spread
                if self.has_slack:
                    rise = self.add_slack(rise, child, row)
            self.offer_place(j, rise)
        flip(child, flips, flipped)

    cdef inline void offer_place(self, i64 place, i64 rise) noexcept nogil:
        """List a place in `best` if no other has a smaller rise so far."""
        if rise < self.rise:
            self.found, self.rise = 0, rise
        if rise == self.rise:
            self.best[self.found] = <int>place
            self.found += 1

    cdef inline i64 add_slack(self, i64 rise, const word* child, i64 row) noexcept nogil:
        """Add a member's slacks to its rise, but stop once it cannot be among the best."""
        cdef const word* x = self.rows.string(row)
        cdef word lost
        cdef i64 w, count = 0
        if self.only_slack:
            for w in range(self.rows.words):
                count += popcount(x[w] & ~child[w] & self.slack_positions[w])
            return rise + count * self.only_slack
        for w in range(self.rows.words):
            lost = x[w] & ~child[w]
            while lost:
                if rise > self.rise:
                    return rise
                rise += self.slacks[self.rows.ones[64 * w + take_lowest(&lost)]]
        return rise

    cdef void replace(self, i64 row, i64 parent) noexcept nogil:
        """Do what `Rows.overwrite` does, one bit at a time, and follow it in all the tables."""
        cdef const word* source = self.rows.string(parent)
        cdef word* x = self.rows.string(row)
        cdef word differ
        cdef i64 j, w = 0
        while self.distances[row * self.padded + parent]:
            w = self.rows.next_difference(x, source, w)
            differ = x[w] ^ source[w]
            while differ:
                self.flip_bit(row, 64 * w + take_lowest(&differ))
        if row != parent:
            memcpy(self.rows.totals(row), self.rows.totals(parent), 8 * self.rows.state_words)
        for j in range(self.rows.count):
            self.flip_bit(row, self.rows.flips[j])
        flip(x, self.rows.flips, self.rows.count)  # the problem flips them again
        self.rows.evaluator.accept(x, self.rows.totals(row), self.rows.flips, self.rows.count)
        for j in range(self.mu):
            self.distances[j * self.padded + row] = self.distances[row * self.padded + j]

    cdef inline void flip_bit(self, i64 row, i64 position) noexcept nogil:
        cdef int* distances = self.distances + row * self.padded
        cdef i64* scores = self.scores
        cdef uint32_t* column = self.columns + position * self.pieces
        cdef uint32_t bits, has, had = <uint32_t>bit_at(self.rows.string(row), position)
        cdef int j, sign = 1 - 2 * <int>had
        cdef i64 first, step = self.count_flip(position, sign)
        for first in range(0, self.mu, 32):
            bits = column[first >> 5]
            for j in range(min(self.padded - first, 32)):
                has = bits >> j & 1
                scores[first + j] += step & -<i64>has
                distances[first + j] += 1 - 2 * <int>(has ^ had)
        scores[row] += sign * self.slopes[self.rows.ones[position]]
        distances[row] = 0
        column[row >> 5] ^= <uint32_t>1 << (row & 31)
        self.rows.string(row)[position >> 6] ^= bit(position)
