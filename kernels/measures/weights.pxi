# Finds the best removals where each position has a weight of its own, of up to 61 bits.
#
# A member's cost is the weight of the positions at which it lacks the bit whose removal is best.
# Weights that are rounded down to a few bits give a lower bound, which the panel works out for all
# members at once. Only those whom that does not rule out are added up exactly.

cdef enum:
    LEAST_PLANES = 3
    MOST_PLANES = 16
    PATIENCE = 512  # calls without waste after which one plane fewer is tried


@cython.final
cdef class Weights(MemoryOwner):
    # The measure writes `tied.surplus`, and here what each position gains if a 1 goes and not a 0.
    cdef i64* gains
    cdef word* pattern  # the bits whose removal is best
    cdef word* planes   # the rounded weights
    cdef unsigned char* digits  # scratch: two bytes for each position
    cdef i64 precision  # PATIENCE times the planes beyond LEAST_PLANES. It changes only the speed

    def __init__(self, Tied tied):
        self.gains = <i64*>allocate(self.memory, 8 * 64 * tied.words)
        self.pattern = <word*>allocate(self.memory, 8 * tied.words)
        self.planes = <word*>allocate(self.memory, 8 * MOST_PLANES * tied.words)
        self.digits = <unsigned char*>allocate(self.memory, 2 * 64 * tied.words)

    cdef void narrow(self, Tied tied) noexcept nogil:
        """List in `tied.best` those with the least cost."""
        cdef Scoring scoring = by_distance(self.pattern, 0, self.planes)
        cdef const i64* bounds = tied.sums
        cdef i64 j, cost, reach, found = 0, in_vain = 0
        cdef double scale = self.round_down(tied, &scoring)
        cdef i64 least = self.cost(tied.string(tied.count - 1), tied.words, INT64_MAX)
        scoring.floor, scoring.scores = -in_units(least, scale), tied.sums
        tied.keep_best(&scoring)
        if tied.best[0] != tied.count - 1:
            least = min(least, self.cost(tied.string(tied.best[0]), tied.words, least))
        reach = in_units(least, scale)
        for j in range(tied.count):
            if rarely(-bounds[j] <= reach):
                cost = self.cost(tied.string(j), tied.words, least)
                in_vain += cost > least
                if cost < least:
                    least, found = cost, 0
                tied.best[found] = <int>j
                found += cost == least
        tied.found = found
        # An exact cost takes about as long as one more plane for 256 members.
        in_vain = max(in_vain - 1 - (tied.count >> 8), 0)
        self.precision += min(8 * in_vain, <i64>PATIENCE) - 1
        self.precision = min(max(self.precision, 0), PATIENCE * (MOST_PLANES - LEAST_PLANES))

    cdef i64 cost(self, const word* x, i64 words, i64 most) noexcept nogil:
        """Return a member's cost, or some number above `most`."""
        cdef const i64* weights = self.gains
        cdef word differ
        cdef i64 w, cost = 0
        for w in range(words):
            differ = x[w] ^ self.pattern[w]
            while differ:
                cost += weights[64 * w + take_lowest(&differ)]
            if cost > most:
                break
        return cost

    cdef double round_down(self, Tied tied, Scoring* scoring) noexcept nogil:
        """Turn the gains into the pattern and the weights, and fill the planes. Return their scale.

        The unit is the least weight times a power of two. Near the optimum, all weights are just
        above whole multiples of the least, so few planes lose next to nothing.
        """
        cdef i64* weights = self.gains
        cdef const int* surplus = tied.surplus
        cdef unsigned char* digits = self.digits
        cdef word least = ~<word>0  # less 1, so that a weight of 0 does not count
        cdef i64 i, b, w, rounded, greatest = 1, words = tied.words, size = 64 * tied.words
        cdef int exponent = 0
        for i in range(tied.tally.n):
            # Where the weight is 0, the majority's bit leaves `cost` fewest positions to add.
            digits[i] = (weights[i] > 0) | (weights[i] == 0) & (surplus[i] > 0)
            weights[i] = max(weights[i], -weights[i])
            least, greatest = min(least, <word>weights[i] - 1), max(greatest, weights[i])
        for w in range(words):
            self.pattern[w] = gather_flags(digits + 64 * w)
        scoring.depth, scoring.stride = LEAST_PLANES + self.precision // PATIENCE, words
        cdef double scale = (1 + 1e-9) / (<double>min(least, <word>greatest - 1) + 1)
        frexp(greatest * scale, &exponent)
        scale = ldexp(scale, <int>scoring.depth - exponent)
        for i in range(size):
            rounded = <i64>(weights[i] * scale)
            digits[i], digits[size + i] = rounded & 255, rounded >> 8
        for b in range(scoring.depth):
            for w in range(words):
                self.planes[b * words + w] = gather_bits(digits + (b >> 3) * size + 64 * w, b & 7)
        return scale


cdef inline i64 in_units(i64 cost, double scale) noexcept nogil:
    """Return the most that the rounded weights can add up to if the true ones come to `cost`."""
    return <i64>(cost * scale * (1 + 1e-12))
