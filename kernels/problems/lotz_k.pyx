"""LOTZ_k: the leading ones, the trailing zeros, and a third objective.

The third rewards a string's depth, which is n minus the other two, up to k.
"""
# build: up to AVX2

from harness._kernels.base.bits cimport bit_length, i64, leading_ones, word, words_for
from harness._kernels.base.cells cimport give_lotz_cells
from harness._kernels.base.problem cimport Problem


cdef class LotzK(Problem):
    def __init__(self, i64 n, i64 k, front_size):
        Problem.__init__(self, n, 3, front_size, k)
        give_lotz_cells(self)

    cdef int evaluate(self, const word* x, void* state) except -1 nogil:
        cdef i64 lo = leading_ones(x, words_for(self.n)), end = bit_length(x, words_for(self.n))
        self.fitness[0] = lo
        self.fitness[1] = self.n - end
        self.fitness[2] = end - lo + 1 if end - lo <= self.k else 0
        return 0

    cdef int on_front(self, const double* f) except -1 nogil:
        return f[0] + f[1] >= self.n - self.k
