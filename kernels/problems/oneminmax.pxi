# OneMinMax: (|x|, n - |x|). Every string is Pareto optimal.

cdef inline i64 ones_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + count_ones(x, words)


cdef class OneMinMax(Problem):
    def __init__(self, i64 n):
        Problem.__init__(self, n, 0, objectives=2, front_size=n + 1)
        self.locate, self.cells = ones_locate, n + 2

    def optimal_imbalances(self):
        # Pair each string with its complement; at most one is left over.
        return np.full(self.n, self.front_size % 2)

    def worst_start(self):
        return [ones(count) for count in range(self.n + 1)]

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        self.fitness[0] = count_ones(x, words)
        self.fitness[1] = self.n - self.fitness[0]
        return 0

    cdef int on_front(self, const double* f) except -1 nogil:
        return True


PROBLEMS["oneminmax"] = OneMinMax
