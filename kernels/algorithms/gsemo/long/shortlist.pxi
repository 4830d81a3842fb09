# Most of a run on OneMinMax is spent on its last few uneven positions. If the size is even, every
# difference between an offspring and its rival rises or falls, and it can fall only at one of
# those. So a winner differs there, and in few places else. This finds the events of which that may
# be true, without reading a string. It needs a cover of one block, whose cells lie in a row.


# The words of a string, added up modulo 2. Folds differ in no more bits than their strings.
cdef struct Fold:
    word even, odd


cdef inline i64 folded_distance(Fold a, Fold b) noexcept nogil:
    return popcount(a.even ^ b.even) + popcount(a.odd ^ b.odd)


@cython.final
cdef class Shortlist(MemoryOwner):
    cdef Archive archive
    cdef bint current  # whether the rest describes the archive
    cdef Fold* folds   # of each cell
    # Of each member, byte c - 1: an offspring with c flips differs in at least so many positions
    # from a rival other than its parent.
    cdef uint32_t* nearest
    cdef word* uneven       # the uneven positions of the block; word -1 is 0
    cdef int positions[64]  # the same, each with a number
    cdef word numbers       # those in use
    cdef word* signatures   # of each cell: where among those its member sides with the majority

    def __init__(self, Archive archive):
        cdef i64 cells = archive.shape.width + 2 + 2 * QUICK
        self.archive = archive
        self.folds = <Fold*>allocate(self.memory, sizeof(Fold) * cells)
        self.nearest = <uint32_t*>allocate(self.memory, 4 * cells)
        self.uneven = <word*>allocate(self.memory, 8 * (archive.words + 1)) + 1
        self.signatures = <word*>allocate(self.memory, 8 * cells) + QUICK

    cdef void start(self) noexcept nogil:
        """Build the shortlist's tables from the archive."""
        cdef i64 member
        memset(self.uneven, 0, 8 * self.archive.words)
        self.numbers, self.current = 0, True
        for member in range(self.archive.size):
            self.fold(member)
        for member in range(self.archive.size):
            self.set_nearest(member)
        self.follow_balance()

    cdef void follow(self, i64 member) noexcept nogil:
        """Update the tables after a member may have changed."""
        cdef i64 number, other, cell = self.archive.cells[member]
        cdef word left = self.numbers
        self.fold(member)
        for other in range(max(cell - 3, 1), min(cell + 4, self.archive.shape.width + 2)):
            if self.archive.slots[other] >= 0:
                self.set_nearest(self.archive.slots[other])
        while left:
            number = take_lowest(&left)
            self.set_signature(member, number)
            if self.archive.balance.surplus[self.positions[number]] == 0:
                self.numbers ^= bit(number)
                self.uneven[self.positions[number] >> 6] ^= bit(self.positions[number])
        self.follow_balance()

    cdef inline void fold(self, i64 member) noexcept nogil:
        cdef const word* x = self.archive.string(member)
        cdef Fold fold = Fold(0, 0)
        cdef i64 w
        for w in range(self.archive.words >> 1):
            fold.even ^= x[2 * w]
            fold.odd ^= x[2 * w + 1]
        self.folds[self.archive.cells[member]] = fold

    cdef void set_nearest(self, i64 member) noexcept nogil:
        """Compute the member's entry of `nearest` from the folds of the cells around it."""
        cdef i64 other, flips, distance, cell = self.archive.cells[member]
        cdef i64 least[4]  # by how many ones away
        least[1] = least[2] = least[3] = 255
        for other in range(max(cell - 3, 1), min(cell + 4, self.archive.shape.width + 2)):
            if other != cell and self.archive.slots[other] >= 0:
                flips = max(other - cell, cell - other)
                distance = folded_distance(self.folds[cell], self.folds[other])
                least[flips] = min(least[flips], distance)
        least[3] = min(least[3], least[1])
        self.nearest[member] = 0
        for flips in range(1, 4):
            self.nearest[member] |= <uint32_t>max(least[flips] - flips, 0) << 8 * (flips - 1)

    cdef inline void set_signature(self, i64 member, i64 number) noexcept nogil:
        cdef i64 position = self.positions[number]
        cdef word* signature = self.signatures + self.archive.cells[member]
        cdef word ones = self.archive.balance.signs[ONES * self.archive.words + (position >> 6)]
        cdef word sides = ~(self.archive.string(member)[position >> 6] ^ ones) >> (position & 63)
        signature[0] = signature[0] & ~bit(number) | (sides & 1) << number

    cdef void follow_balance(self) noexcept nogil:
        """Number the positions that have become uneven. There must be at most 64 in all."""
        cdef const word* uneven = self.archive.balance.signs + UNEVEN * self.archive.words
        cdef i64 w, number, first = self.archive.shape.common, n = self.archive.shape.n
        cdef word new
        for w in range(first >> 6, words_for(n)):
            new = uneven[w] & ~self.uneven[w] & between(w, first, n)
            self.uneven[w] |= new
            while new:
                number = low_zeros(~self.numbers)
                self.numbers |= bit(number)
                self.positions[number] = <int>(64 * w + take_lowest(&new))
                self.set_signatures(number)

    cdef inline void set_signatures(self, i64 number) noexcept nogil:
        """Call `set_signature` for each member in the order of the cells, so no store waits."""
        cdef i64 cell, position = self.positions[number], words = self.archive.words
        cdef const word* column = self.archive.strings + (position >> 6)
        cdef const int* slots = self.archive.slots
        cdef word* signatures = self.signatures
        cdef word sides, minority = ~self.archive.balance.signs[ONES * words + (position >> 6)]
        for cell in range(1, self.archive.shape.width + 2):
            sides = (column[slots[cell] * words] ^ minority) >> (position & 63) & 1
            signatures[cell] = signatures[cell] & ~bit(number) | sides << number

    cdef inline word touches(self, i64 spot) noexcept nogil:
        return bit_at(self.uneven, spot)

    cdef word events(self, Batch batch, i64 first, i64 count) noexcept nogil:
        """Return a bit for each of up to 64 events from `first`, set if it may change a member."""
        cdef const int* spots = &batch.spots[0][first]
        cdef const int* sizes = batch.sizes + first
        cdef const word* around
        cdef i64 j, flips, fewer, falls, size = self.archive.size
        cdef int parents[64]
        cdef int hits[64]
        cdef uint32_t nearest[64]
        cdef unsigned char touched[64]
        cdef unsigned char near[64]
        cdef uint32_t reach = <uint32_t>(2 * popcount(self.numbers))
        cdef word numbers = self.numbers
        cdef int position
        memset(hits, 0, sizeof(hits))
        memset(touched, 0, 64)
        memset(near, 0, 64)
        for j in range(count):
            parents[j] = <int>below(batch.picks[first + j], size)
            nearest[j] = self.nearest[parents[j]]
        if popcount(numbers) > 8:
            for j in range(count):
                hits[j] = <int>(self.touches(spots[j]) | self.touches(spots[BATCH + j]))
        else:  # it is quicker to compare many flips at once with each
            while numbers:
                position = self.positions[take_lowest(&numbers)]
                for j in range(64):
                    hits[j] |= -<int>((spots[j] == position) | (spots[BATCH + j] == position))
        for j in range(count):
            touched[j] = (hits[j] != 0) | (sizes[j] > QUICK)
            nearest[j] = nearest[j] >> (8 * sizes[j] - 8 & 31) & 255
            near[j] = (nearest[j] <= reach) & (touched[j] ^ 1)
        cdef word listed = gather_flags(touched), waiting = gather_flags(near)
        while waiting:
            j = take_lowest(&waiting)
            around, flips = self.signatures + self.archive.cells[parents[j]], sizes[j]
            fewer = max(flips - 2, 2 - flips)
            falls = popcount(
                (around[flips] | around[-flips] | around[fewer] | around[-fewer])
                & ~around[0] & self.numbers
            )
            falls += self.touches(spots[2 * BATCH + j]) + self.touches(spots[3 * BATCH + j])
            listed |= <word>((falls > 0) & (nearest[j] <= 2 * falls)) << j
        return listed
