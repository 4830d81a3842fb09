"""LOTZ: the leading ones and the trailing zeros of each block.

No string has exactly one position between the two, so a single block is LOTZ_k with k = 1.
"""
# build: up to AVX2

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.cells cimport (
    AMPLE_CELLS, MOST_CELLS, give_lotz_cells, lotz_blocks_locate, read_lotz_block,
)
from harness._kernels.base.problem cimport LOTZ_BLOCK_CELLS
from harness._kernels.problems.blocks cimport Blocked


cdef class Lotz(Blocked):
    def __init__(self, i64 n, blocks, front_size):
        Blocked.__init__(self, n, blocks, front_size, k=1)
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
            self.cell_rule = LOTZ_BLOCK_CELLS
            self.cells = 1 + self.front_size * (depth + 1) ** blocks

    cdef int evaluate(self, const word* x, void* state) except -1 nogil:
        cdef i64 j, lo, depth, width = self.shape.width
        for j in range(self.blocks):
            read_lotz_block(x, j * width, width, self.n < 64, &lo, &depth)
            self.fitness[2 * j] = lo
            self.fitness[2 * j + 1] = width - (lo + depth)
        return 0
