# Problems with one objective, which is cut off at `quality`. The front is that one value.

cdef class Single(Problem):
    """`locate` gives 1 + the value, cut off at `shape.top`: the least integer that is enough."""

    cdef readonly double quality

    parameters = ("quality",)

    def __init__(self, i64 n, i64 k, i64 best, quality):
        if quality is not None and not 0 <= quality <= best:
            raise ValueError(f"quality must lie between 0 and the optimum, {best}")
        Problem.__init__(self, n, k, objectives=1, front_size=1)
        self.quality = best if quality is None else quality
        self.shape.top = np.ceil(self.quality).astype(int)
        self.cells = self.shape.top + 2

    def optimal_imbalances(self):
        return np.ones(self.n, np.int64)

    def worst_start(self):
        return [ones(self.n)]

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        self.fitness[0] = min(<double>(self.locate(x, words, self.shape) - 1), self.quality)
        return 0

    cdef int on_front(self, const double* f) except -1 nogil:
        return f[0] == self.quality
