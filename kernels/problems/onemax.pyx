"""OneMax: the number of ones."""
# build: for each instruction set

from harness._kernels.base.bits cimport count_ones, i64, word
from harness._kernels.base.problem cimport Shape
from harness._kernels.problems.single cimport Single


cdef inline i64 onemax_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + min(count_ones(x, words), shape.top)


cdef class OneMax(Single):
    def __init__(self, i64 n, double quality):
        Single.__init__(self, n, quality)
        self.locate = onemax_locate
