# LOTZ: (LO, TZ) of each block. No string has depth 1, so one block is LOTZ_k with k = 1.

cdef inline i64 lotz_blocks_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    cdef i64 j, lo, depth, first, deepest = 0, cell = 0
    cdef word part
    for j in range(shape.blocks):
        first = j * shape.width
        if words == 1:
            part = x[0] >> first & bit(shape.width) - 1
            lo = low_zeros(~part)
            depth = 64 - high_zeros(part) - lo
        else:
            lo = first_zero(x, first, first + shape.width) - first
            depth = past_last_one(x, first, first + shape.width) - first - lo
        cell = (cell * (shape.width + 1) + lo) * (shape.depth + 1) + min(depth, shape.depth)
        deepest = max(deepest, depth)
    return 1 + cell if deepest <= shape.depth else NO_CELL


cdef class Lotz(Blocked):
    diversity_flips = 0  # the fitness fixes every bit

    def __init__(self, i64 n, blocks=1):
        Blocked.__init__(self, n, 1, blocks)
        self.front_sum = self.shape.width
        if blocks == 1:
            give_lotz_cells(self)
        elif self.front_size < MOST_CELLS:
            depth = 0
            while depth < self.shape.width and (
                self.front_size * (depth + 2) ** blocks < AMPLE_CELLS
            ):
                depth += 1
            self.locate, self.shape.depth = lotz_blocks_locate, depth
            self.cells = 1 + self.front_size * (depth + 1) ** blocks

    def optimal_imbalances(self):
        cdef i64 width = self.shape.width
        surplus = width - 1 - 2 * np.arange(width, dtype=np.int64)
        return np.tile(np.abs(surplus) * (self.front_size // (width + 1)), self.blocks)

    def typical_iterations(self):
        return 0.58 * self.front_size * self.n * self.shape.width, 0.0

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        cdef i64 j, first, end
        for j in range(self.blocks):
            first, end = j * self.shape.width, (j + 1) * self.shape.width
            self.fitness[2 * j] = first_zero(x, first, end) - first
            self.fitness[2 * j + 1] = end - past_last_one(x, first, end)
        return 0


PROBLEMS["lotz"] = Lotz
