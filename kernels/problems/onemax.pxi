# OneMax: the number of ones.

cdef inline i64 onemax_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + min(count_ones(x, words), shape.top)


cdef object spread_zeros(n, size, most):
    """The best imbalances of `size` strings with at most `most` zeros each: the zeros that are
    of use, spread evenly. Which positions get one more is arbitrary."""
    each, more = divmod(min(size * most, n * (size // 2)), n)
    return size - 2 * (each + (np.arange(n, dtype=np.int64) < more))


cdef class OneMax(Single):
    def __init__(self, i64 n, quality=None):
        Single.__init__(self, n, 0, n, quality)
        self.locate = onemax_locate

    @property
    def diversity_flips(self):
        return 2 if self.shape.top < self.n else 0

    def optimal_imbalances_of(self, size):
        return spread_zeros(self.n, size, self.n - self.shape.top)


PROBLEMS["onemax"] = OneMax
