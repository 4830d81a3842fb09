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
        self.distances = <int*>allocate(self.memory, 4 * mu * self.padded)
        self.pieces = (mu + 31) >> 5
        self.columns = <uint32_t*>allocate(self.memory, 4 * self.pieces * rows.problem.n)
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

    cdef int begin(self) except -1:
        """Work out all the tables."""
        cdef const word* x
        cdef word bits
        cdef i64 row, other, w, i, distance
        memset(self.columns, 0, 4 * self.pieces * self.rows.problem.n)
        for row in range(self.mu):
            PyErr_CheckSignals()
            x, self.scores[row] = self.rows.string(row), 0
            for w in range(self.rows.words):
                bits = x[w]
                while bits:
                    i = 64 * w + take_lowest(&bits)
                    self.scores[row] += self.slopes[self.rows.ones[i]]
                    self.columns[i * self.pieces + (row >> 5)] |= <uint32_t>1 << (row & 31)
            for other in range(row):
                distance = 0
                for w in range(self.rows.words):
                    distance += popcount(x[w] ^ self.rows.string(other)[w])
                self.distances[row * self.padded + other] = <int>distance
                self.distances[other * self.padded + row] = <int>distance
        return 0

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
            if rise < self.rise:
                self.found, self.rise = 0, rise
            if rise == self.rise:
                self.best[self.found] = <int>j
                self.found += 1
        flip(child, flips, flipped)

    cdef inline i64 add_slack(self, i64 rise, const word* child, i64 row) noexcept nogil:
        """Add a member's slacks to its rise, but stop once it cannot be among the best."""
        cdef const word* x = self.rows.string(row)
        cdef word lost
        cdef i64 w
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
        cdef int* ones = self.rows.ones + position
        cdef i64* scores = self.scores
        cdef uint32_t* column = self.columns + position * self.pieces
        cdef uint32_t bits, has, had = <uint32_t>bit_at(self.rows.string(row), position)
        cdef int j, sign = 1 - 2 * <int>had
        cdef i64 first, slope = self.slopes[ones[0] + sign], step = slope - self.slopes[ones[0]]
        for first in range(0, self.mu, 32):
            bits = column[first >> 5]
            for j in range(min(self.padded - first, 32)):
                has = bits >> j & 1
                scores[first + j] += step & -<i64>has
                distances[first + j] += 1 - 2 * <int>(has ^ had)
        scores[row] += sign * slope
        distances[row] = 0
        ones[0] += sign
        column[row >> 5] ^= <uint32_t>1 << (row & 31)
        self.rows.string(row)[position >> 6] ^= bit(position)
