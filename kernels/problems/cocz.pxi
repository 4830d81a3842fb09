# COCZ: (|x|, ones in the first half plus zeros in the second). The front has a full first half.

cdef inline i64 ones_in_first_half(const word* x, i64 n) noexcept nogil:
    cdef i64 half = n // 2
    return count_ones(x, half >> 6) + popcount(x[half >> 6] & (bit(half) - 1))


cdef inline i64 cocz_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    cdef i64 first = ones_in_first_half(x, shape.n), missing = shape.n // 2 - first
    cdef i64 cell = 1 + missing * (shape.n // 2 + 1) + count_ones(x, words) - first
    return cell if missing <= shape.depth else NO_CELL


cdef class Cocz(Problem):
    def __init__(self, i64 n):
        if n % 2:
            raise ValueError("n must be even")
        cdef i64 size = n // 2 + 1, depth = min(n // 2, 64)
        Problem.__init__(self, n, 0, objectives=2, front_size=size)
        self.locate, self.cells, self.shape.depth = cocz_locate, 1 + (depth + 1) * size, depth

    def optimal_imbalances(self):
        # The second half is OneMinMax.
        return np.repeat([self.front_size, self.front_size % 2], self.n // 2)

    def worst_start(self):
        return [ones(count) for count in range(self.n // 2, self.n + 1)]

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        cdef i64 first = ones_in_first_half(x, self.n), total = count_ones(x, words)
        self.fitness[0] = total
        self.fitness[1] = first + self.n // 2 - (total - first)
        return 0

    cdef int on_front(self, const double* f) except -1 nogil:
        return f[0] + f[1] == 3 * (self.n // 2)


PROBLEMS["cocz"] = Cocz
