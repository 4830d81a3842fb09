# The same choices as in replacements.pxi, for mutations that flip a large share of the bits.
#
# Following each flip through the distances between the members would then cost far more than
# counting bits. So no distances are kept, and the members' words lie side by side, in loops that
# compilers vectorise.

cdef enum:
    STEPS = 4  # so many different changes of slope in one word are handled by counting bits


cdef class DenseReplacements(Replacements):
    cdef int allocate_tables(self) except -1:
        self.planes = <word*>allocate(self.memory, 8 * self.rows.words * self.padded)
        self.child = <word*>allocate(self.memory, 8 * self.rows.words)
        self.rises = <i64*>allocate(self.memory, 8 * self.padded)
        return 0

    cdef int begin_row(self, i64 row) except -1:
        cdef i64 w
        for w in range(self.rows.words):
            self.planes[w * self.padded + row] = self.rows.string(row)[w]
        return 0

    cdef bint are_copies(self, i64 row, i64 other) noexcept nogil:
        cdef const word* x = self.rows.string(row)
        return self.rows.next_difference(x, self.rows.string(other), 0) == self.rows.words

    cdef void find(self, i64 parent, const int* tied, i64 count, i64 most) noexcept nogil:
        cdef const i64* rises = self.rises
        cdef i64 j, position, sign, rise, least = most
        memcpy(self.child, self.rows.string(parent), 8 * self.rows.words)
        flip(self.child, self.rows.flips, self.rows.count)
        self.child_score = self.scores[parent]
        for j in range(self.rows.count):
            position = self.rows.flips[j]
            sign = 2 * bit_at(self.child, position) - 1
            self.child_score += sign * self.slopes[self.rows.ones[position]]
        if 8 * count > self.mu:
            self.rate(0, self.padded)
        else:
            for j in range(count):
                self.rate(tied[j], tied[j] + 1)
        self.found, self.rise = 0, most
        for j in range(count):
            rise = rises[tied[j]]
            if rarely(rise <= least):
                if self.has_slack and not self.only_slack:
                    rise = self.add_slack(rise, self.child, tied[j])
                self.offer_place(j, rise)
                least = self.rise

    cdef inline void rate(self, i64 first, i64 end) noexcept nogil:
        """Write the `rises` of some rows. Slacks that differ from each other are left out."""
        cdef i64* rises = self.rises
        cdef const i64* scores = self.scores
        cdef const word* plane
        cdef word child, lacking
        cdef i64 j, w, score = self.child_score, spread = self.spread, slack = self.only_slack
        for j in range(first, end):
            rises[j] = score - scores[j]
        for w in range(self.rows.words):
            plane, child = self.planes + w * self.padded, self.child[w]
            lacking = self.slack_positions[w] & ~child
            for j in range(first, end if spread else first):
                rises[j] += spread * popcount(plane[j] ^ child)
            for j in range(first, end if slack and lacking else first):
                rises[j] += slack * popcount(plane[j] & lacking)

    cdef void replace(self, i64 row, i64 parent) noexcept nogil:
        """The last call of `find` has left the offspring in `child`."""
        cdef i64 w
        self.scores[row] = self.child_score
        for w in range(self.rows.words):
            self.replace_word(row, w)
        self.rows.copy(parent, row)
        self.rows.evaluator.accept(
            self.rows.string(row), self.rows.totals(row), self.rows.flips, self.rows.count
        )

    cdef inline void replace_word(self, i64 row, i64 w) noexcept nogil:
        """Follow one word of the offspring in the tables. Slopes that change alike go together."""
        cdef i64 steps[STEPS]
        cdef word masks[STEPS]
        cdef word* plane = self.planes + w * self.padded
        cdef word differ = plane[row] ^ self.child[w]
        cdef i64 position, step, group, groups = 0
        plane[row] = self.child[w]
        while differ:
            position = 64 * w + take_lowest(&differ)
            step = self.count_flip(position, 2 * <int>bit_at(self.child, position) - 1)
            group = 0
            while group < groups and steps[group] != step:
                group += 1
            if group == STEPS:
                self.add_to_scores(plane, bit(position), step)
                continue
            if group == groups:
                steps[group], masks[group] = step, 0
                groups += 1
            masks[group] |= bit(position)
        for group in range(groups):
            self.add_to_scores(plane, masks[group], steps[group])

    cdef inline void add_to_scores(self, const word* plane, word mask, i64 step) noexcept nogil:
        """Add the step to each member's score, once for each of its ones within the mask."""
        cdef i64* scores = self.scores
        cdef i64 j
        for j in range(self.padded if step else 0):
            scores[j] += step * popcount(plane[j] & mask)
