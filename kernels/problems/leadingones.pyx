"""LeadingOnes: the number of ones before the first zero."""
# build: up to AVX2

from harness._kernels.base.bits cimport i64, leading_ones, word
from harness._kernels.base.problem cimport Shape
from harness._kernels.problems.single cimport Single


cdef inline i64 leadingones_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + min(leading_ones(x, words), shape.top)


cdef class LeadingOnes(Single):
    def __init__(self, i64 n, double quality):
        Single.__init__(self, n, quality)
        self.locate = leadingones_locate
