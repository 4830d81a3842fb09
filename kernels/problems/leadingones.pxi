# LeadingOnes: LO.

cdef inline i64 leadingones_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + min(leading_ones(x, words), shape.top)


cdef class LeadingOnes(Single):
    def __init__(self, i64 n, quality=None):
        Single.__init__(self, n, 0, n, quality)
        self.locate = leadingones_locate

    @property
    def diversity_flips(self):
        return 1 if self.shape.top < self.n else 0

    def optimal_imbalances_of(self, size):
        sizes = [self.shape.top, self.n - self.shape.top]
        return np.repeat(np.array([size, size % 2], np.int64), sizes)

    def typical_iterations(self):
        return 0.86 * self.n * self.shape.top, Problem.typical_iterations(self)[1]


PROBLEMS["leadingones"] = LeadingOnes
