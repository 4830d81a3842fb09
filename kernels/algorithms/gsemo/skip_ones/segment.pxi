# What a mutation does to one segment of the string: a block, or the positions before the first.


# Less likely outcomes are dropped. In 2^62 iterations, all of them together are not worth 1e-15.
cdef double NEVER = 1e-45


cdef class Urn(MemoryOwner):
    def __init__(self, i64 most):
        self.chance = <double*>allocate(self.memory, 8 * (most + 3)) + 1
        self.spare = <double*>allocate(self.memory, 8 * (most + 3)) + 1

    cdef inline void fill(self, i64 total, i64 marked) noexcept nogil:
        self.total, self.marked = <int>total, <int>marked
        self.drawn = self.low = self.high = 0
        self.chance[0] = 1

    cdef inline void draw(self) noexcept nogil:
        cdef double* old = self.chance
        cdef double* new = self.spare
        cdef double share = 1.0 / (self.total - self.drawn)
        cdef int a, marked = self.marked, plain = self.total - self.marked - self.drawn
        old[self.low - 1] = old[self.high + 1] = 0
        self.high += 1
        for a in range(self.low, self.high + 1):
            new[a] = (old[a] * (plain + a) + old[a - 1] * (marked + 1 - a)) * share
        while new[self.low] < NEVER:
            self.low += 1
        while new[self.high] < NEVER:
            self.high -= 1
        self.chance, self.spare = new, old
        self.drawn += 1


cdef class Segment(MemoryOwner):
    def __init__(self, i64 n, i64 size, flip_counts):
        cdef i64 a, c
        self.n, self.size, self.most = n, size, np.flatnonzero(flip_counts).max()
        self.urn = Urn(self.most)
        self.flip_counts = <double*>allocate(self.memory, 8 * (self.most + 1))
        self.inside = <double*>allocate(self.memory, 8 * (self.most + 1))
        self.tails = <Tail*>allocate(self.memory, sizeof(Tail) * (size + 1))
        self.urn.fill(n, size)
        for c in range(1, self.most + 1):
            self.flip_counts[c] = flip_counts[c]
            self.urn.draw()
            for a in range(self.urn.low, self.urn.high + 1):
                self.inside[a] += self.flip_counts[c] * self.urn.chance[a]
            self.most_inside = max(self.most_inside, self.urn.high)

    cdef inline int prepare(self, i64 wanted) except -1 nogil:
        return 0 if self.tails[wanted].chance != NULL else self.tabulate(wanted)

    cdef int tabulate(self, i64 wanted) except -1 nogil:
        """Compute the `Tail` of a segment with so many wanted bits."""
        cdef i64 a, c, d, length = self.most_inside
        if self.room <= length:
            with gil:
                self.room = 256 * (length + 1)
                self.pool = <double*>allocate(self.memory, 8 * self.room)
        cdef double* tail = self.pool
        self.urn.fill(self.size, wanted)
        for c in range(1, self.most_inside + 1):
            self.urn.draw()
            for a in range(max(<i64>self.urn.low, c // 2 + 1), self.urn.high + 1):
                tail[2 * a - c - 1] += self.inside[c] * self.urn.chance[a]
        while length and tail[length - 1] < NEVER:
            length -= 1
            tail[length] = 0
        for d in range(length - 1, 0, -1):  # from the small end, which keeps every digit
            tail[d - 1] += tail[d]
        self.tails[wanted] = Tail(tail, length)
        self.pool += length
        self.room -= length
        return 0

    cdef inline double chance(self, i64 wanted, i64 lead) noexcept nogil:
        """Return the chance that the hits on wanted bits exceed the others by `lead` or more."""
        return self.tails[wanted].chance[lead - 1] if lead <= self.tails[wanted].length else 0

    cdef Hits draw_hits(self, i64 wanted, i64 lead, word u) noexcept nogil:
        """Draw the hits, given that lead. Rounding may leave u past all outcomes, giving none."""
        cdef double left = fraction(u) * self.chance(wanted, lead)
        cdef i64 a, c
        self.urn.fill(self.size, wanted)
        for c in range(1, self.most_inside + 1):
            self.urn.draw()
            for a in range(max(<i64>self.urn.low, (c + lead + 1) // 2), self.urn.high + 1):
                left -= self.inside[c] * self.urn.chance[a]
                if left < 0:
                    return Hits(a, c - a)
        return Hits(0, 0)

    cdef i64 draw_outside(self, i64 inside, word u) noexcept nogil:
        """Draw how many flips miss the segment, given how many hit it."""
        cdef double left = fraction(u) * self.inside[inside]
        cdef i64 c
        self.urn.fill(self.n, self.size)
        for c in range(1, self.most + 1):
            self.urn.draw()
            if self.urn.low <= inside <= self.urn.high:
                left -= self.flip_counts[c] * self.urn.chance[inside]
                if left < 0:
                    return c - inside
        return 0
