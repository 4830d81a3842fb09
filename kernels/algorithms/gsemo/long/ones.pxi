# On the problems that count ones, the parent's bits at the flips give the offspring's cell.


@cython.final
cdef class OnesSweep(LongSweep):
    cdef Shortlist shortlist  # None with several blocks
    cdef int* strides  # 2i + b: how the cell moves if bit b at position i flips; 0 for i = -1
    cdef bint flat   # whether no imbalance is steep: then a winner raises no more than it lowers
    cdef i64 slack   # the sum of floor(imbalance / 2), and so the most that can fall
    cdef i64 top     # the last row of the archive's levels, if it keeps any, where members differ
    cdef word* scratch  # two strings

    def __init__(self, Archive archive, Batch batch):
        LongSweep.__init__(self, archive, batch)
        cdef Shape shape = archive.shape
        cdef i64 i, block, first, stride = 1
        self.scratch = <word*>allocate(self.memory, 16 * archive.words)
        self.strides = <int*>allocate(self.memory, 8 * (shape.n + 1)) + 2
        for block in range(shape.blocks - 1, -1, -1):
            first = shape.common + block * shape.width
            for i in range(first, first + shape.width):
                self.strides[2 * i], self.strides[2 * i + 1] = <int>stride, <int>-stride
            stride *= shape.width + 1
        for i in range(shape.common):
            self.strides[2 * i], self.strides[2 * i + 1] = <int>-stride, <int>stride
        if shape.blocks == 1 and not archive.measure.blind:
            self.shortlist = Shortlist(archive)

    cdef int begin(self) except -1:
        self.drop_shortlist()
        return 0

    cdef inline void drop_shortlist(self) noexcept nogil:
        if self.shortlist is not None:
            self.shortlist.current = False

    cdef inline void read_balance(self) noexcept nogil:
        """Update `flat`, `slack` and `top` from the archive's imbalances."""
        cdef i64 n = self.archive.problem.n, size = self.archive.size
        # If all members are on the front, they agree before the first block. Else `agreed` is 0.
        cdef i64 agreed = self.archive.shape.common * (self.archive.on_front == size)
        cdef const word* steep = self.archive.balance.signs + STEEP * self.archive.words
        self.flat = past_last_one(steep, agreed, n) == agreed
        self.slack = (self.archive.balance.total - agreed * size - (size & 1) * (n - agreed)) >> 1
        if self.flat or not self.archive.keeps_levels:
            return
        self.top = min(self.top, size >> 1)
        while self.is_reached(self.top + 1, agreed):
            self.top += 1
        while not self.is_reached(self.top, agreed):
            self.top -= 1

    cdef inline bint is_reached(self, i64 row, i64 first) noexcept nogil:
        """Return whether a row of the levels has some position from `first` on."""
        cdef const word* positions = self.archive.balance.levels.rows + row * self.archive.words
        return past_last_one(positions, first, self.archive.problem.n) > first

    cdef inline i64 rival(self, i64 parent, i64 j) noexcept nogil:
        """Return the slot of the offspring of mask j, or OPEN if the table cannot tell it."""
        cdef const word* x = self.archive.string(parent)
        cdef i64 f, spot, own = self.archive.cells[parent], cell = own
        for f in range(QUICK):
            spot = self.batch.spots[f][j]
            cell += self.strides[2 * spot + bit_at(x, spot)]
        cdef i64 known = (<word>cell < <word>self.archive.cell_count) & (own != NO_CELL)
        # The cell counts only if it is known and all flips are listed. Else this is NO_CELL.
        return self.archive.slots[cell & -(known & (self.batch.sizes[j] <= QUICK))]

    cdef inline bint has_shortlist(self) noexcept nogil:
        """Start or drop the shortlist as the imbalances allow, and return whether it is in use."""
        if self.shortlist is None:
            return False
        if not (self.flat and self.slack <= 64 and self.archive.size & 1 == 0):
            self.shortlist.current = False
        elif not self.shortlist.current and self.archive.covered():
            self.shortlist.start()
        return self.shortlist.current

    cdef int play(self, i64 stop) except -1 nogil:
        cdef i64 j, end, parent, rival, first = self.batch.next
        cdef bint listed
        cdef word waiting
        self.read_balance()
        while first < stop:
            end, listed = min(stop, first + 64), self.has_shortlist()
            waiting = ~<word>0 >> 64 - (end - first)
            if listed:
                waiting = self.shortlist.events(self.batch, first, end - first)
            while waiting:
                j = first + take_lowest(&waiting)
                parent = below(self.batch.picks[j], self.archive.size)
                rival = self.rival(parent, j)
                if rival == DOMINATED or rival != OPEN and not self.may_win(parent, rival, j):
                    continue
                self.archive.winner = -1
                if self.play_fully(j, parent, rival):
                    self.batch.next = j + 1
                    self.drop_shortlist()
                    return 0
                if self.archive.winner >= 0:
                    self.read_balance()
                    if listed:  # the rest of the list is out of date
                        if self.has_shortlist():
                            self.shortlist.follow(self.archive.winner)
                        end = j + 1
                        break
            first = end
        self.batch.next = stop
        return 0

    cdef inline bint may_win(self, i64 parent, i64 rival, i64 j) noexcept nogil:
        """Return False only if the offspring of mask j cannot replace its rival."""
        cdef const word* x = self.archive.string(parent)
        if self.archive.measure.blind:
            return self.archive.tie_break.rule != INCUMBENT
        if rival == parent:
            return self.own_may_win(x, j)
        cdef i64 words = self.archive.words
        if self.archive.keeps_levels and not self.flat:
            return may_win_by_levels(
                x, &self.batch.spots[0][j], self.archive.string(rival), self.archive.balance.signs,
                words, self.archive.balance.levels.rows, self.top, self.scratch,
                self.scratch + words,
            )
        return not self.flat or long_may_win(
            x, &self.batch.spots[0][j], self.archive.string(rival), self.archive.balance.signs,
            words, True, self.slack,
        )

    cdef inline bint own_may_win(self, const word* x, i64 j) noexcept nogil:
        """Do the test of `may_win` for an offspring whose rival is its parent x."""
        cdef const int* surplus = self.archive.balance.surplus
        cdef int lead, margin = 0, steep = 0
        cdef i64 f, spot
        for f in range(QUICK):
            spot = self.batch.spots[f][j]
            # By how much the bit's side leads, less one: a flip pays above 0, and costs below.
            lead = surplus[max(spot, 0)] * (2 * <int>bit_at(x, spot) - 1) - 1
            lead &= ~<int>(spot >> 63)  # 0 if spot is -1
            margin += (lead > 0) - (lead < 0)
            steep |= lead >= self.archive.balance.steep - 1
        return (margin >= 0) | steep
