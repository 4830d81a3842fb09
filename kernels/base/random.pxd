# Random numbers in batches: four xoshiro256++ generators side by side, in vector registers.
# Only integer and correctly rounded operations, so every CPU agrees.

cimport cython
from libc.string cimport memcpy

from harness._kernels.base.bits cimport (
    TWO_52, TWO_53, bit, high_product, i64, load, rarely, round_up, word,
)
from harness._kernels.base.memory cimport Snapshot

cdef enum:
    LANES = 4
    POOL = 256

cdef extern from * nogil:
    const word GOLDEN "0x9E3779B97F4A7C15ULL"


cdef inline word splitmix(word z) noexcept nogil:
    """Scramble a word. Words that are GOLDEN apart give the random numbers of SplitMix64."""
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ z >> 27) * 0x94D049BB133111EBULL
    return z ^ z >> 31


cdef inline i64 below(word u, i64 bound) noexcept nogil:
    """Map a random word to [0, bound). Each probability is off by less than 2^-64."""
    return <i64>high_product(u, <word>bound)


cdef inline i64 hash_below(const word* x, i64 words, i64 bound) noexcept nogil:
    """Hash some words to [0, bound). They may hold any type, such as doubles."""
    cdef word hashed = 0
    cdef i64 w
    for w in range(words):
        hashed ^= load(x, w)
        hashed = (hashed ^ hashed >> 32) * GOLDEN
    return below(hashed, bound)


cdef inline double as_double(word bits) noexcept nogil:
    cdef double value = 0
    memcpy(&value, &bits, 8)
    return value


cdef inline double fraction(word u) noexcept nogil:
    """Map a random word to [0, 1). Times a positive number, the result stays below that number."""
    return as_double(u >> 12 | 0x3FF0000000000000ULL) - 1


cdef inline double exponential(word u) noexcept nogil:
    """Return -ln of the uniform number in (0, 1) that a random word stands for.

    The C library's log is scalar and varies by system, so it is not used.
    """
    cdef double x = as_double(u >> 12 | 0x3FF0000000000000ULL) - (1 - 1 / TWO_53)
    cdef word bits = 0
    memcpy(&bits, &x, 8)
    # x = 2^e * m with m in [sqrt(1/2), sqrt(2)), and ln m = 2 artanh s.
    bits += 0x3FF0000000000000ULL - 0x3FE6A09E667F3BCDULL
    cdef double e = as_double(bits >> 52 | 0x4330000000000000ULL) - (TWO_52 + 1023)
    cdef double m = as_double((bits & 0x000FFFFFFFFFFFFFULL) + 0x3FE6A09E667F3BCDULL)
    cdef double s = (m - 1) / (m + 1), z = s * s, y = z * z
    cdef double even = 2 + y * (2. / 5 + y * (2. / 9 + y * (2. / 13 + y * (2. / 17))))
    cdef double odd = 2. / 3 + y * (2. / 7 + y * (2. / 11 + y * (2. / 15 + y * (2. / 19))))
    return -(e * 0.6931471805599453 + s * (even + z * odd))


@cython.final
cdef class Random:
    cdef word state[4][LANES]
    cdef word pool[POOL]
    cdef i64 left

    cdef int save_or_load(self, Snapshot state) except -1
    cdef void fill(self, void* out, i64 size) noexcept nogil

    cdef inline void fill_words(self, word* out, i64 count) noexcept nogil:
        """Write `count` random words, and more up to the next multiple of LANES."""
        self.fill(out, 8 * round_up(count, LANES))

    cdef inline word next(self) noexcept nogil:
        if rarely(self.left == 0):
            self.fill(self.pool, sizeof(self.pool))
            self.left = POOL
        self.left -= 1
        return self.pool[self.left]

    cdef inline void choose(self, i64 count, i64 bound, int* out, word* taken) noexcept nogil:
        """Write a uniform set of `count` positions below `bound`, by Floyd's method.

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
