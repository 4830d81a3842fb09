"""Jump_k: the first objective of OneJumpZeroJump."""
# build: up to AVX2

from harness._kernels.base.bits cimport count_ones, i64, word
from harness._kernels.base.problem cimport Shape
from harness._kernels.problems.ojzj cimport jump
from harness._kernels.problems.single cimport Single


cdef inline i64 jump_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + min(jump(count_ones(x, words), shape.n, shape.k), shape.top)


cdef class Jump(Single):
    def __init__(self, i64 n, double quality, i64 k):
        Single.__init__(self, n, quality, k)
        self.locate = jump_locate
