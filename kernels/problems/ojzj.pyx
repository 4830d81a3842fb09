"""OneJumpZeroJump, whose objectives are Jump_k on the ones and on the zeros of each block."""

from harness._kernels.problems.counting cimport Counting


cdef class Ojzj(Counting):
    cdef void score(self, i64 block, i64 count, i64 shared) noexcept nogil:
        self.fitness[2 * block] = jump(count, self.shape.width, self.k)
        self.fitness[2 * block + 1] = jump(self.shape.width - count, self.shape.width, self.k)
