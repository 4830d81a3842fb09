# The imbalance of each position, kept up to date incrementally.

# Planes of bits over the positions, by their surplus s of ones over zeros.
cdef enum:
    ONES    # s > 0
    UNEVEN  # s != 0
    WIDE    # |s| >= 2: a move to the minority lowers the imbalance
    STEEP   # |s| >= Measure.steep
    PLANES


cdef inline Part split(word differ, word child, const word* signs, i64 plane) noexcept nogil:
    """Sort a word of differences by their effect. The planes of signs are `plane` words apart."""
    cdef word to_minority = differ & (child ^ load(signs, ONES * plane))
    return Part(
        first=0,
        differ=differ,
        lower=to_minority & load(signs, WIDE * plane),
        higher=differ ^ (to_minority & load(signs, UNEVEN * plane)),
    )


cdef inline bint may_win(
    const word* child, const word* rival, const word* signs, i64 plane, i64 words, bint flat
) noexcept nogil:
    """False only if the child loses the tie or equals its rival.

    It has no branches, since which offspring pass cannot be predicted. `flat` promises that no
    position is steep.
    """
    cdef i64 w, margin = 0
    cdef word changed = 0, steep = 0
    cdef Part part
    for w in range(words):
        part = split(child[w] ^ load(rival, w), child[w], signs + w, plane)
        margin += popcount(part.lower) - popcount(part.higher)
        if not flat:
            steep |= part.lower & load(signs, STEEP * plane + w)
        changed |= part.differ
    margin -= changed == 0
    return margin >= 0 if flat else (steep | ~<word>margin >> 63) != 0


@cython.final
cdef class Balance:
    cdef list memory
    cdef i64 n, words, total
    cdef int steep
    cdef int* surplus  # padded to whole words; the padding holds no meaning
    cdef word* signs
    cdef word* sums  # scratch
    cdef Levels levels  # None unless a screen wants them
    cdef bint stale  # whether `signs` and `total` lag behind `surplus`

    def __init__(self, i64 n, i64 words, int steep):
        self.memory = []
        self.n, self.words, self.steep = n, words, steep
        self.surplus = <int*>allocate(self.memory, 4 * 64 * words)
        self.signs = <word*>allocate(self.memory, 8 * PLANES * words)
        self.sums = <word*>allocate(self.memory, 64 * words)

    cdef int transfer(self, Snapshot state) except -1:
        state.carry(self.surplus, 4 * self.n)
        state.carry(self.signs, 8 * PLANES * self.words)
        state.carry(&self.total, 8)
        return state.carry(&self.stale, sizeof(self.stale))

    cdef void count(self, const word* x, int sign) noexcept nogil:
        """Add (sign 1) or remove (sign -1) a string."""
        cdef int* surplus = self.surplus
        cdef uint32_t half
        cdef i64 h
        cdef int j
        self.stale = True
        for h in range((self.n + 31) >> 5):
            half = <uint32_t>(x[h >> 1] >> 32 * (h & 1))
            for j in range(32):
                surplus[32 * h + j] += sign if half >> j & 1 else -sign

    cdef void count_all(self, const word* strings, i64 size) noexcept nogil:
        """Start over with these strings. A word holds eight counters, each of a byte."""
        cdef word* sums = self.sums
        cdef const word* x
        cdef i64 member, w, shift, first, position, words = self.words
        self.stale = True
        for position in range(self.n):
            self.surplus[position] = <int>-size
        for first in range(0, size, 255):
            memset(sums, 0, 64 * words)
            for member in range(first, min(first + 255, size)):
                x = strings + member * words
                for shift in range(8):
                    for w in range(words):
                        sums[shift * words + w] += x[w] >> shift & 0x0101010101010101ULL
            for position in range(self.n):
                self.surplus[position] += 2 * (
                    <unsigned char*>(sums + (position & 7) * words)
                )[position >> 3]

    cdef inline i64 classify(self, i64 first) noexcept nogil:
        """Set the signs of 32 positions from a byte on, and return their total imbalance."""
        cdef uint32_t bits[PLANES]
        cdef i64 plane, total = classify_32(self.surplus + first, self.steep, bits)
        for plane in range(PLANES):
            memcpy(from_byte(self.signs + plane * self.words, first >> 3), bits + plane, 4)
        return total

    cdef void refresh(self) noexcept nogil:
        cdef i64 half, total = 0, words = words_for(self.n)
        memset(self.surplus + self.n, 0, 4 * (64 * words - self.n))
        for half in range(2 * words):
            total += self.classify(32 * half)
        self.total, self.stale = total, False
        if self.levels is not None:
            self.levels.follow(self.surplus)

    cdef inline void turn(self, Part part) noexcept nogil:
        """A member flips the part's differences, of which none changes an imbalance."""
        cdef word* signs = from_byte(self.signs + ONES * self.words, part.first >> 3)
        cdef word turned = load(signs, 0) ^ part.differ
        memcpy(signs, &turned, 8)
        while part.differ:
            self.surplus[part.first + take_lowest(&part.differ)] *= -1

    cdef inline void move_part(self, Part part, word old) noexcept nogil:
        """A member flips the part's differences. It had the bits `old` there."""
        cdef int* surplus = self.surplus + part.first
        cdef uint32_t up, down
        cdef i64 half
        cdef int j
        self.total += 2 * (popcount(part.higher) - popcount(part.lower))
        for half in range(2):
            up = <uint32_t>((part.differ & ~old) >> 32 * half)
            down = <uint32_t>((part.differ & old) >> 32 * half)
            for j in range(32):
                surplus[32 * half + j] += 2 * <int>((up >> j & 1) - (down >> j & 1))
            self.classify(part.first + 32 * half)
        while part.differ and self.levels is not None:
            j = <int>take_lowest(&part.differ)
            self.levels.step(part.first + j, max(surplus[j], -surplus[j]))

    cdef inline int flipped(self, const word* x, i64 position) noexcept nogil:
        """The surplus at a position if member x flipped it."""
        return self.surplus[position] + 2 - 4 * <int>(x[position >> 6] >> (position & 63) & 1)

    cdef inline int rise(self, const word* x, i64 position) noexcept nogil:
        """The change in the imbalance at a position if member x flipped it."""
        cdef int old = self.surplus[position], new = self.flipped(x, position)
        return max(new, -new) - max(old, -old)

    cdef inline void move(self, i64 position, int s) noexcept nogil:
        cdef word* signs = self.signs + (position >> 6)
        cdef i64 plane = self.words, at = position & 63
        cdef int old = self.surplus[position], size = max(s, -s)
        cdef word keep = ~bit(position)
        self.surplus[position] = s
        self.total += size - max(old, -old)
        if self.levels is not None:
            self.levels.step(position, size)
        signs[ONES * plane] = signs[ONES * plane] & keep | <word>(s > 0) << at
        signs[UNEVEN * plane] = signs[UNEVEN * plane] & keep | <word>(size > 0) << at
        signs[WIDE * plane] = signs[WIDE * plane] & keep | <word>(size > 1) << at
        signs[STEEP * plane] = signs[STEEP * plane] & keep | <word>(size >= self.steep) << at
