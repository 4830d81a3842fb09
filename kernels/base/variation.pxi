# How an offspring is made: now and then a uniform crossover with a mate, and then a mutation.

@cython.final
cdef class Variation:
    """`flip_counts[c]` is the chance of c flips. Given their number, the positions are uniform."""

    cdef readonly object flip_counts
    cdef readonly double crossover
    cdef double any_flip
    cdef Distribution counts     # of the flips
    cdef Distribution some_flips  # the same, given that there is one: what a `Batch` draws from

    def __init__(self, flip_counts, double crossover=0.0):
        if not 0 <= crossover <= 1:
            raise ValueError("crossover must lie between 0 and 1")
        self.flip_counts, self.crossover = flip_counts, crossover
        weights = [0.0, *flip_counts[1:], *[0.0] * QUICK]
        self.any_flip = min(1.0, np.sum(weights))
        self.some_flips = tabulated(weights)
        self.counts = tabulated([1 - self.any_flip, *weights[1:]])

    cdef inline bint crosses(self, Random random) noexcept nogil:
        return self.crossover > 0 and <i64>(random.next() >> 11) < self.crossover * TWO_53


cdef inline void cross(Random random, word* child, const word* mate, i64 words) noexcept nogil:
    """Give the child each bit of the mate with probability 1/2."""
    cdef i64 w
    for w in range(words):
        child[w] ^= (child[w] ^ mate[w]) & random.next()


cdef inline void flip(word* child, const int* flips, i64 count) noexcept nogil:
    cdef i64 j
    for j in range(count):
        child[flips[j] >> 6] ^= bit(flips[j])
