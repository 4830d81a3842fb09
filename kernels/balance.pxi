# The imbalance of each position, kept up to date incrementally.

# Bit masks over the positions, by their surplus s of ones over zeros.
cdef struct Signs:
    word* ones    # s > 0
    word* uneven  # s != 0
    word* wide    # |s| >= 2: a move to the minority lowers the imbalance
    word* steep   # |s| >= Measure.steep


cdef inline bint may_win(
    const word* child, const word* rival, Signs signs, i64 byte, i64 words, word live
) noexcept nogil:
    """False only if the child loses the tie or equals its rival, or if `live` is 0.

    The child holds the `words` words from position 8 * byte, outside which the two agree.
    It has no branches, since which offspring pass cannot be predicted.
    """
    cdef i64 w, margin = 0
    cdef word differ, to_minority, changed = 0, steep = 0
    for w in range(words):
        differ = (child[w] ^ load(rival, byte, w)) & live
        to_minority = differ & (child[w] ^ load(signs.ones, byte, w))
        margin += popcount(to_minority & load(signs.wide, byte, w))
        margin -= popcount(differ ^ (to_minority & load(signs.uneven, byte, w)))
        steep |= to_minority & load(signs.steep, byte, w)
        changed |= differ
    return (steep | (changed & ~<word>(margin >> 63))) != 0


@cython.final
cdef class Balance:
    cdef list memory
    cdef i64 n, total
    cdef int steep
    cdef int* surplus  # padded to whole words; the padding holds no meaning
    cdef Signs signs

    def __init__(self, i64 n, i64 words, int steep):
        self.memory = []
        self.n, self.steep = n, steep
        self.surplus = <int*>allocate(self.memory, 4 * 64 * words)
        self.signs.ones = <word*>allocate(self.memory, 4 * 8 * words)
        self.signs.uneven = self.signs.ones + words
        self.signs.wide = self.signs.ones + 2 * words
        self.signs.steep = self.signs.ones + 3 * words

    cdef void clear(self) noexcept nogil:
        memset(self.surplus, 0, 4 * self.n)

    cdef void count(self, const word* x, int sign) noexcept nogil:
        """Add (sign 1) or remove (sign -1) a string. `refresh` must follow."""
        cdef int* surplus = self.surplus
        cdef uint32_t half
        cdef i64 h
        cdef int j
        for h in range((self.n + 31) >> 5):
            half = <uint32_t>(x[h >> 1] >> 32 * (h & 1))
            for j in range(32):
                surplus[32 * h + j] += sign if half >> j & 1 else -sign

    cdef void refresh(self) noexcept nogil:
        cdef int* surplus = self.surplus
        cdef uint32_t positive, uneven, wide, steep
        cdef int j, s, size, limit = self.steep
        cdef i64 h, total = 0, words = words_for(self.n)
        memset(surplus + self.n, 0, 4 * (64 * words - self.n))
        for h in range(2 * words):
            positive = uneven = wide = steep = 0
            for j in range(32):
                s = surplus[32 * h + j]
                size = max(s, -s)
                total += size
                positive |= <uint32_t>(s > 0) << j
                uneven |= <uint32_t>(size > 0) << j
                wide |= <uint32_t>(size > 1) << j
                steep |= <uint32_t>(size >= limit) << j
            memcpy(<char*>self.signs.ones + 4 * h, &positive, 4)
            memcpy(<char*>self.signs.uneven + 4 * h, &uneven, 4)
            memcpy(<char*>self.signs.wide + 4 * h, &wide, 4)
            memcpy(<char*>self.signs.steep + 4 * h, &steep, 4)
        self.total = total

    cdef inline int flipped(self, const word* x, i64 position) noexcept nogil:
        """The surplus at a position if member x flipped it."""
        return self.surplus[position] + 2 - 4 * <int>(x[position >> 6] >> (position & 63) & 1)

    cdef inline void move(self, i64 position, int s) noexcept nogil:
        cdef i64 w = position >> 6, at = position & 63
        cdef int old = self.surplus[position], size = max(s, -s)
        cdef word keep = ~bit(position)
        self.surplus[position] = s
        self.total += size - max(old, -old)
        self.signs.ones[w] = self.signs.ones[w] & keep | <word>(s > 0) << at
        self.signs.uneven[w] = self.signs.uneven[w] & keep | <word>(size > 0) << at
        self.signs.wide[w] = self.signs.wide[w] & keep | <word>(size > 1) << at
        self.signs.steep[w] = self.signs.steep[w] & keep | <word>(size >= self.steep) << at
