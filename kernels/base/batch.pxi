# Mutations drawn ahead of time. They do not depend on the population, so they can be made in
# branch-free loops that compilers vectorise.

cdef enum:
    BATCH = 256
    PLANE = BATCH + 8  # planes a power of two apart would share cache sets
    QUICK = 4          # flips that the branch-free sampler handles


@cython.final
cdef class Batch:
    """BATCH non-empty masks over `width` positions, each with a random word for its parent.

    With `words` = 0 the masks are kept as positions, which suits long strings.
    """

    cdef list memory
    cdef Distribution counts
    cdef i64 width, words
    cdef i64 next  # the first unused mask
    cdef word* masks  # word w of mask j is masks[w * PLANE + j]
    cdef word* picks  # the plane before the masks, which saves the hot loop a register
    cdef int* flips
    cdef word* taken
    # As positions: -1 fills up a mask with fewer than QUICK flips. One with more has only its least
    # and greatest here, and all of them in `spilled`, from offsets[j] on.
    cdef int spots[QUICK][BATCH]
    cdef int sizes[BATCH]
    cdef i64 offsets[BATCH]
    cdef int* spilled
    cdef i64 spills, most

    def __init__(self, Distribution counts, i64 width, i64 words):
        self.memory = []
        self.counts, self.width, self.words, self.next = counts, width, words, BATCH
        self.picks = <word*>allocate(self.memory, 8 * (1 + words) * PLANE)
        self.masks = self.picks + PLANE
        self.flips = <int*>allocate(self.memory, 4 * width)
        self.taken = <word*>allocate(self.memory, 8 * words_for(width))
        while words == 0 and counts.cuts[self.most] != ~<word>0:
            self.most += 1
        self.spilled = <int*>allocate(self.memory, 4 * (BATCH * self.most + width))

    cdef int transfer(self, Snapshot state) except -1:
        state.number(&self.next, 0, BATCH)
        if self.words == 0:
            state.carry(self.spots, sizeof(self.spots))
            state.carry(self.sizes, sizeof(self.sizes))
            state.carry(self.offsets, sizeof(self.offsets))
            state.number(&self.spills, 0, BATCH * self.most)
            state.carry(self.spilled, 4 * self.spills)
        return state.carry(self.picks, 8 * (1 + self.words) * PLANE)

    cdef void refill(self, Random random) noexcept nogil:
        """Try each mask with 16 bits for its size and for each position, then redo the failures.

        A try fails if those bits do not settle the size, if a position would be biased, or if
        two coincide. None of these favours a set of positions, so the result is exact.
        """
        cdef uint16_t raw[QUICK + 1][BATCH]
        cdef uint16_t at[QUICK][BATCH]
        cdef uint16_t flaws[BATCH]  # as wide as the rest, which saves packing them in each pass
        cdef unsigned char failed[BATCH]
        cdef word eight
        cdef i64 group, j
        random.fill(self.picks, 8 * BATCH)
        random.fill(raw, sizeof(raw))
        memset(flaws, self.width > 65535, sizeof(flaws))
        self.try_flip(0, raw, at, flaws)
        self.try_flip(1, raw, at, flaws)
        self.try_flip(2, raw, at, flaws)
        self.try_flip(3, raw, at, flaws)
        for j in range(BATCH):
            failed[j] = flaws[j] != 0
        self.make_masks(at)
        for group in range(0, BATCH, 64):
            eight = 0
            for j in range(8):
                eight |= load(<word*>(failed + group), j) << j
            while eight:
                j = low_zeros(eight)
                j = group + 8 * (j & 7) + (j >> 3)
                self.redo(random, j, <word>raw[QUICK][j] << 48 | random.next() >> 16)
                eight &= eight - 1
        self.next = 0

    cdef inline void try_flip(
        self, int f, uint16_t[][BATCH] raw, uint16_t[][BATCH] at, uint16_t* flaws
    ) noexcept nogil:
        """Place flip f of each mask. A mask with fewer flips repeats its first position."""
        cdef uint16_t width = <uint16_t>self.width, unfair = 65536 % self.width
        cdef uint16_t fewer = self.counts.cuts[f] >> 48, enough = self.counts.cuts[f + 1] >> 48
        cdef uint16_t size, position, first, used, clash, unsettled
        cdef int g, j
        for j in range(BATCH):
            size = raw[QUICK][j]
            position = <uint32_t>raw[f][j] * width >> 16
            first = at[0][j] if f else position
            used = -<uint16_t>((size > fewer) | (f == 0))
            clash = -<uint16_t>(<uint16_t>(<uint32_t>raw[f][j] * width) < unfair)
            for g in range(f):
                clash |= -<uint16_t>(position == at[g][j])
            unsettled = -<uint16_t>(size >= enough if f == QUICK - 1 else size == enough)
            flaws[j] |= used & clash | unsettled
            at[f][j] = position if used else first

    cdef inline void make_masks(self, uint16_t[][BATCH] at) noexcept nogil:
        cdef word* masks = self.masks
        cdef i64 w, j, f
        if self.words == 0:
            self.spills = 0
            for j in range(BATCH):
                self.spots[0][j], self.sizes[j] = at[0][j], 1
            for f in range(1, QUICK):
                for j in range(BATCH):
                    self.spots[f][j] = at[f][j] | -<int>(at[f][j] == at[0][j])
                    self.sizes[j] += at[f][j] != at[0][j]
        elif self.words == 1:
            set_bits(masks, at[0], BATCH, 0)
        elif self.words <= 4:
            for w in range(self.words):
                set_bits(masks + w * PLANE, at[0], BATCH, 64 * w)
        else:
            memset(masks, 0, 8 * self.words * PLANE)
            for f in range(QUICK):
                for j in range(BATCH):
                    masks[(at[f][j] >> 6) * PLANE + j] |= bit(at[f][j])

    cdef inline void redo(self, Random random, i64 j, word size) noexcept nogil:
        cdef i64 top, count = self.counts.value(size)
        cdef word one, mask = 0
        if self.words == 1:  # `Random.choose`, in a register
            for top in range(self.width - count, self.width):
                one = bit(below(random.next(), top + 1))
                mask |= bit(top) if mask & one else one
            self.masks[j] = mask
            return
        random.choose(count, self.width, self.flips, self.taken)
        self.write(j, self.flips, count)

    cdef inline void write(self, i64 j, const int* flips, i64 count) noexcept nogil:
        cdef i64 w, f
        if self.words == 0:
            self.write_positions(j, flips, count)
            return
        for w in range(self.words):
            self.masks[w * PLANE + j] = 0
        for f in range(count):
            self.masks[(flips[f] >> 6) * PLANE + j] |= bit(flips[f])

    cdef void write_positions(self, i64 j, const int* flips, i64 count) noexcept nogil:
        cdef i64 f
        self.sizes[j] = <int>count
        for f in range(QUICK):
            self.spots[f][j] = flips[f] if f < count else -1
        if count > QUICK:
            self.offsets[j] = self.spills
            memcpy(self.spilled + self.spills, flips, 4 * count)
            self.spills += count
            for f in range(count):
                self.spots[0][j] = min(self.spots[0][j], flips[f])
                self.spots[1][j] = max(self.spots[1][j], flips[f])

    cdef inline i64 read_positions(self, i64 j, int* flips) noexcept nogil:
        """There must be room for QUICK. Returns how many there are."""
        cdef i64 f
        for f in range(QUICK):
            flips[f] = self.spots[f][j]
        if self.sizes[j] > QUICK:
            memcpy(flips, self.spilled + self.offsets[j], 4 * self.sizes[j])
        return self.sizes[j]
