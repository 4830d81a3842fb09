# Random numbers in batches: eight xoshiro256++ generators side by side, which compilers turn
# into vector code. Only integer and correctly rounded operations, so every CPU agrees.

cdef enum:
    LANES = 8
    POOL = 256

SEED_BYTES = 4 * LANES * 8


cdef inline word rotate(word x, int by) noexcept nogil:
    return x << by | x >> (64 - by)


cdef inline i64 below(word u, i64 bound) noexcept nogil:
    """Uniform in [0, bound): each probability is off by less than 2^-64."""
    return <i64>high_product(u, <word>bound)


cdef inline double as_double(word bits) noexcept nogil:
    cdef double value = 0
    memcpy(&value, &bits, 8)
    return value


cdef inline double exponential(word u) noexcept nogil:
    """-ln of a uniform number in (0, 1). The C library's log is scalar and varies by system."""
    cdef double x = as_double(u >> 12 | 0x3FF0000000000000ULL) - (1 - 2.0 ** -53)
    cdef word bits = 0
    memcpy(&bits, &x, 8)
    # x = 2^e * m with m in [sqrt(1/2), sqrt(2)), and ln m = 2 artanh s.
    bits += 0x3FF0000000000000ULL - 0x3FE6A09E667F3BCDULL
    cdef double e = as_double(bits >> 52 | 0x4330000000000000ULL) - (2.0 ** 52 + 1023)
    cdef double m = as_double((bits & 0x000FFFFFFFFFFFFFULL) + 0x3FE6A09E667F3BCDULL)
    cdef double s = (m - 1) / (m + 1), z = s * s, y = z * z
    cdef double even = 2 + y * (2. / 5 + y * (2. / 9 + y * (2. / 13 + y * (2. / 17))))
    cdef double odd = 2. / 3 + y * (2. / 7 + y * (2. / 11 + y * (2. / 15 + y * (2. / 19))))
    return -(e * 0.6931471805599453 + s * (even + z * odd))


@cython.final
cdef class Random:
    cdef word state[4][LANES]
    cdef word pool[POOL]
    cdef double exponentials[POOL]
    cdef i64 words_left, exponentials_left

    def __init__(self, bytes seed):
        if len(seed) != SEED_BYTES:
            raise ValueError(f"a seed has {SEED_BYTES} bytes")
        memcpy(self.state, <const char*>seed, sizeof(self.state))

    cdef void fill(self, void* out, i64 size) noexcept nogil:
        """Write `size` bytes, a multiple of 8 * LANES."""
        cdef word s[4][LANES]
        cdef word result[LANES]
        cdef word shifted
        cdef i64 block, j
        memcpy(s, self.state, sizeof(s))
        for block in range(size // (8 * LANES)):
            for j in range(LANES):
                result[j] = rotate(s[0][j] + s[3][j], 23) + s[0][j]
                shifted = s[1][j] << 17
                s[2][j] ^= s[0][j]
                s[3][j] ^= s[1][j]
                s[1][j] ^= s[2][j]
                s[0][j] ^= s[3][j]
                s[2][j] ^= shifted
                s[3][j] = rotate(s[3][j], 45)
            memcpy(<char*>out + 8 * LANES * block, result, 8 * LANES)
        memcpy(self.state, s, sizeof(s))

    cdef inline word next(self) noexcept nogil:
        if rarely(self.words_left == 0):
            self.fill(self.pool, sizeof(self.pool))
            self.words_left = POOL
        self.words_left -= 1
        return self.pool[self.words_left]

    cdef void refill_exponentials(self) noexcept nogil:
        cdef word raw[POOL]
        cdef i64 j
        self.fill(raw, sizeof(raw))
        for j in range(POOL):
            self.exponentials[j] = exponential(raw[j])
        self.exponentials_left = POOL

    cdef inline i64 wait(self, double scale) noexcept nogil:
        """Trials up to and including the first success, for `scale = wait_scale(chance)`."""
        if rarely(self.exponentials_left == 0):
            self.refill_exponentials()
        self.exponentials_left -= 1
        # The cap lies past every budget, and keeps a counter from overflowing.
        return 1 + <i64>min(self.exponentials[self.exponentials_left] * scale, 2.0 ** 62)

    cdef inline void choose(self, i64 count, i64 bound, int* out, word* taken) noexcept nogil:
        """A uniform set of `count` positions below `bound`, by Floyd's method.

        `taken` is a scratch string, all zeros before and after.
        """
        cdef i64 j, top, position
        for j in range(count):
            top = bound - count + j
            position = below(self.next(), top + 1)
            if taken[position >> 6] & bit(position):
                position = top
            taken[position >> 6] |= bit(position)
            out[j] = <int>position
        for j in range(count):
            taken[out[j] >> 6] = 0

    def sample_words(self, i64 count):
        """For tests."""
        return [self.next() for _ in range(count)]

    def sample_waits(self, double chance, i64 count):
        """For tests."""
        return [self.wait(wait_scale(chance)) for _ in range(count)]


cdef inline double wait_scale(double chance) noexcept nogil:
    return 0 if chance >= 1 else -1 / log1p(-max(chance, 1e-300))
