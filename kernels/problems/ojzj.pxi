# OneJumpZeroJump: Jump_k on the ones and on the zeros of each block.

cdef inline i64 jump(i64 count, i64 n, i64 k) noexcept nogil:
    return k + count if count <= n - k or count == n else n - count


cdef class Ojzj(Counting):
    parameters = ("k", "blocks")

    def __init__(self, i64 n, i64 k, blocks=1):
        Counting.__init__(self, n, k, blocks)

    def block_front_size(self, width, k):
        if not 2 <= k <= width // 2:
            half = "n/2" if self.blocks == 1 else "half a block"
            raise ValueError(f"k must lie between 2 and {half} = {width // 2}")
        return width - 2 * k + 3

    def block_ones(self):
        return 0, *range(self.k, self.shape.width - self.k + 1), self.shape.width

    @property
    def cover_flips(self):
        return self.k

    def typical_iterations(self):
        cover, diversify = Counting.typical_iterations(self)
        jumps = np.exp(min(self.k * np.log(self.n), 100.0))
        return cover + 4.0 * self.front_size * jumps / np.sqrt(self.blocks), diversify

    cdef void score(self, i64 block, i64 count, i64 shared) noexcept nogil:
        self.fitness[2 * block] = jump(count, self.shape.width, self.k)
        self.fitness[2 * block + 1] = jump(self.shape.width - count, self.shape.width, self.k)


PROBLEMS["ojzj"] = Ojzj
