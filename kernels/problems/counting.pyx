"""OneMinMax and COCZ, and the base class of other problems that count the ones in each block."""
# build: for each instruction set

from harness._kernels.base.bits cimport ones_between, word
from harness._kernels.base.cells cimport AMPLE_CELLS, MOST_CELLS, counts_locate, ones_locate
from harness._kernels.base.problem cimport BLOCK_ONES_CELLS, ONES_CELLS


cdef class Counting(Blocked):
    def __init__(self, i64 n, blocks, front_size, i64 k=0, i64 common=0):
        Blocked.__init__(self, n, blocks, front_size, k, common)
        self.front_sum = self.shape.width + 2 * (k + common)
        layer = <object>(self.shape.width + 1) ** blocks
        if layer < MOST_CELLS:
            self.shape.depth = min(common, 64, AMPLE_CELLS // layer)
            self.locate, self.cell_rule = counts_locate, BLOCK_ONES_CELLS
            if blocks == 1 and common == 0:
                self.locate, self.cell_rule = ones_locate, ONES_CELLS
            self.cells = 1 + (self.shape.depth + 1) * layer

    cdef void score(self, i64 block, i64 count, i64 shared) noexcept nogil:
        """Write the objectives of a block with `count` ones, given `shared` before the blocks."""
        self.fitness[2 * block] = shared + count
        self.fitness[2 * block + 1] = shared + self.shape.width - count

    cdef int evaluate(self, const word* x, void* state) except -1 nogil:
        cdef i64 j, first, shared = ones_between(x, 0, self.shape.common)
        for j in range(self.blocks):
            first = self.shape.common + j * self.shape.width
            self.score(j, ones_between(x, first, first + self.shape.width), shared)
        return 0
