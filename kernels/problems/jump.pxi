# Jump_k: the first objective of OneJumpZeroJump.

cdef inline i64 jump_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + min(jump(count_ones(x, words), shape.n, shape.k), shape.top)


cdef class Jump(Single):
    parameters = ("k", "quality")

    def __init__(self, i64 n, i64 k, quality=None):
        if not 2 <= k <= n:
            raise ValueError(f"k must lie between 2 and n = {n}")
        Single.__init__(self, n, k, n + k, quality)
        self.locate = jump_locate

    @property
    def cover_flips(self):
        return self.k if self.shape.top > self.n else 1

    @property
    def diversity_flips(self):
        return 0 if self.shape.top > self.n else self.k  # the optimum has to cross the gap

    def optimal_imbalances_of(self, size):
        if self.shape.top > self.n or size == 1:
            return np.full(self.n, size, np.int64)
        if 2 * self.k <= self.n:  # else the balanced strings lie in the gap
            return spread_zeros(self.n, size, self.n + self.k - self.shape.top)
        return None

    def typical_iterations(self):
        climb, diversify = Problem.typical_iterations(self)
        jumps = np.exp(1 + min(self.k * np.log(self.n), 100.0))
        return climb + jumps * (self.shape.top > self.n), diversify


PROBLEMS["jump"] = Jump
