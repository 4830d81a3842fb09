# OneJumpZeroJump: Jump_k on the ones and on the zeros. As in OneMinMax, |x| fixes the fitness.

cdef inline i64 jump(i64 count, i64 n, i64 k) noexcept nogil:
    return k + count if count <= n - k or count == n else n - count


cdef class Ojzj(OneMinMax):
    parameters = ("k",)

    def __init__(self, i64 n, i64 k):
        if not 2 <= k <= n // 2:
            raise ValueError(f"k must lie between 2 and n/2 = {n // 2}")
        Problem.__init__(self, n, k, objectives=2, front_size=n - 2 * k + 3)
        self.locate, self.cells = ones_locate, n + 2

    @property
    def cover_flips(self):
        return self.k

    def worst_start(self):
        return [ones(count) for count in (0, *range(self.k, self.n - self.k + 1), self.n)]

    def typical_iterations(self):
        cover, diversify = Problem.typical_iterations(self)
        jumps = np.exp(min(self.k * np.log(self.n), 100.0))
        return cover + 4.0 * self.front_size * jumps, diversify

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        cdef i64 count = count_ones(x, words)
        self.fitness[0] = jump(count, self.n, self.k)
        self.fitness[1] = jump(self.n - count, self.n, self.k)
        return 0

    cdef int on_front(self, const double* f) except -1 nogil:
        return f[0] + f[1] == self.n + 2 * self.k


PROBLEMS["ojzj"] = Ojzj
