# OneMinMax: (ones, zeros) of each block. Every string is Pareto optimal.

cdef inline i64 ones_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + count_ones(x, words)


cdef inline i64 counts_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    """The digits are the zeros before the first block, and then the ones of each block."""
    cdef i64 j, first, missing = shape.common, cell
    if words == 1:
        missing -= popcount(x[0] & bit(shape.common) - 1)
    else:
        missing -= ones_between(x, 0, shape.common)
    cell = missing
    for j in range(shape.blocks):
        first = shape.common + j * shape.width
        cell *= shape.width + 1
        if words == 1:
            cell += popcount(x[0] >> first & bit(shape.width) - 1)
        else:
            cell += ones_between(x, first, first + shape.width)
    return 1 + cell if missing <= shape.depth else NO_CELL


cdef class Counting(Blocked):
    """The fitness stands for the numbers of ones in the blocks and before them."""

    def __init__(self, i64 n, i64 k, blocks, i64 common=0):
        Blocked.__init__(self, n, k, blocks, common)
        self.front_sum = self.shape.width + 2 * (k + common)
        layer = <object>(self.shape.width + 1) ** blocks
        if layer < MOST_CELLS:
            self.shape.depth = min(common, 64, AMPLE_CELLS // layer)
            self.locate = ones_locate if blocks == 1 and common == 0 else counts_locate
            self.cells = 1 + (self.shape.depth + 1) * layer

    @property
    def diversity_flips(self):
        return 2 if self.shape.width > 1 else 0

    def optimal_imbalances(self):
        # Pair each string with the complement of its blocks; at most one is left over.
        sizes = [self.shape.common, self.n - self.shape.common]
        return np.repeat(np.array([self.front_size, self.front_size % 2], np.int64), sizes)

    def optimal_imbalances_of(self, size):
        # One more member can cancel the one that is left over, and two more cancel each other.
        if size > self.front_size and self.shape.common == 0:
            return np.full(self.n, size % 2, np.int64)
        return Blocked.optimal_imbalances_of(self, size)

    def typical_iterations(self):
        # With an even size, the last two imbalances wait for one particular pair of flips.
        scale = float(self.front_size) * self.n
        cover = 2.3 * scale * np.log(self.n) / self.blocks ** 0.65
        if self.front_size % 2:
            return cover, 0.6 * scale
        return cover, 25.0 * self.n * self.n + 0.6 * scale

    cdef void score(self, i64 block, i64 count, i64 shared) noexcept nogil:
        """Write the objectives of a block with `count` ones. There are `shared` before all."""
        self.fitness[2 * block] = shared + count
        self.fitness[2 * block + 1] = shared + self.shape.width - count

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        cdef i64 j, first, shared = ones_between(x, 0, self.shape.common)
        for j in range(self.blocks):
            first = self.shape.common + j * self.shape.width
            self.score(j, ones_between(x, first, first + self.shape.width), shared)
        return 0

    @cython.final
    cdef inline i64 cell_of(self, const int* counts) noexcept nogil:
        """`locate`, from the ones before the first block and then those of each block."""
        cdef i64 j, cell = self.shape.common - counts[0]
        if cell > self.shape.depth or self.cells == 1:
            return NO_CELL
        for j in range(1, self.blocks + 1):
            cell = cell * (self.shape.width + 1) + counts[j]
        return 1 + cell


cdef class OneMinMax(Counting):
    def __init__(self, i64 n, blocks=1):
        Counting.__init__(self, n, 0, blocks)


PROBLEMS["oneminmax"] = OneMinMax
