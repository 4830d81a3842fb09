# The total imbalance among a steady list of long strings.
#
# Where the members alone have an imbalance of 2 or more, no offspring changes the majority. What a
# member scores at those settled positions is kept in `tied.sums`. At the others it mostly loses its
# distance to the offspring, so a word or two rule out all but the offspring's near relatives.


@cython.final
cdef class Settled(MemoryOwner):
    cdef word* positions  # those that the sums cover
    cdef word* minority   # the bit that costs 1 at each of them

    def __init__(self, Tied tied):
        self.positions = <word*>allocate(self.memory, 8 * tied.tally.stride)
        self.minority = <word*>allocate(self.memory, 8 * tied.tally.stride)

    cdef void narrow(self, Tied tied) noexcept nogil:
        cdef word* unsettled = tied.tally.uneven()
        cdef Scoring scoring
        cdef i64 j
        self.settle(tied, unsettled)
        scoring = by_distance(self.minority, ~<word>0, self.positions)
        for j in range(tied.summed, tied.count):
            tied.sums[j] = -tied.weight(tied.string(j), &scoring)
        tied.summed = tied.count
        scoring = by_distance(tied.tally.negative(), ~<word>0, unsettled)
        scoring.bases = tied.sums
        tied.keep_best(&scoring)

    cdef inline void settle(self, Tied tied, word* uneven) noexcept nogil:
        """Make the sums cover the positions that are settled now, and clear those in `uneven`."""
        cdef const word* offspring = tied.strings + tied.mu * tied.words
        cdef i64 b, w = 0, stride = tied.tally.stride, depth = tied.tally.imbalances()
        cdef word* added = uneven + stride
        cdef word* dropped = added + stride
        cdef lanes now, kept, minority, any_added = no_lanes(), any_dropped = no_lanes()
        while w < tied.words:
            # With the offspring, the imbalance is at least 3, or else it is in the minority.
            minority = load_lanes(tied.tally.negative() + w)
            now = load_lanes(tied.tally.sizes + w) & load_lanes(tied.tally.sizes + stride + w)
            for b in range(2, depth):
                now |= load_lanes(tied.tally.sizes + b * stride + w)
            now |= load_lanes(uneven + w) & ~(load_lanes(offspring + w) ^ minority)
            kept = now & load_lanes(self.positions + w)
            kept &= ~(load_lanes(self.minority + w) ^ minority)
            store_lanes(added + w, now ^ kept)
            store_lanes(dropped + w, load_lanes(self.positions + w) ^ kept)
            store_lanes(self.positions + w, now)
            store_lanes(uneven + w, load_lanes(uneven + w) ^ now)
            any_added |= now ^ kept
            any_dropped |= load_lanes(dropped + w)
            w += WIDTH
        if used_words(any_added | any_dropped):
            self.correct_sums(tied, added, dropped)

    cdef void correct_sums(self, Tied tied, word* added, const word* dropped) noexcept nogil:
        """Charge the minority's bits at the added positions, and refund those at the dropped."""
        cdef const word* negative = tied.tally.negative()
        cdef Scoring scoring = by_distance(negative, ~<word>0, added)
        cdef i64* sums = tied.sums
        cdef i64 j, refund = count_ones(dropped, tied.words)
        if count_ones(added, tied.words):
            tied.subtract_from_sums(&scoring)
        if refund:  # everybody gets it all, less 1 for each bit of the majority
            scoring = by_distance(self.minority, 0, dropped)
            tied.subtract_from_sums(&scoring)
            for j in range(tied.summed):
                sums[j] += refund
        memcpy(self.minority, negative, 8 * tied.words)
