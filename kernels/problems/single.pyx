"""The base class of problems with one whole-numbered objective, cut off at the wanted quality."""

from libc.math cimport ceil
from libc.stdint cimport INT32_MAX

from harness._kernels.base.bits cimport i64, word, words_for
from harness._kernels.base.problem cimport OWN_CELLS, Shape


cdef class Single(Problem):
    def __init__(self, i64 n, double quality, i64 k=0):
        Problem.__init__(self, n, 1, 1, k)
        self.ceiling, self.shape.top = quality, <i64>ceil(quality)
        self.cells, self.cell_rule = self.shape.top + 2, OWN_CELLS

    cdef int evaluate(self, const word* x, void* state) except -1 nogil:
        cdef double value = self.locate(x, words_for(self.n), self.shape) - 1
        self.fitness[0] = min(value, self.ceiling)
        return 0

    cdef void undo_cutoff(self, const word* x, double* f) noexcept:
        cdef Shape uncut = self.shape
        uncut.top = INT32_MAX
        f[0] = self.locate(x, words_for(self.n), uncut) - 1
