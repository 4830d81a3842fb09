"""The maximum cut: the value is the weight of the edges between the ones and the zeros."""
# build: up to AVX2

from harness._kernels.base.bits cimport bit_at, i64, word
from harness._kernels.problems.incremental cimport Incremental, Totals
from harness._kernels.problems.neighbours cimport Neighbours


cdef class MaxCut(Incremental):
    cdef object find_neighbours
    cdef Neighbours neighbours

    def __init__(self, graph, find_neighbours):
        scale = 1 if graph.weights is None else graph.weights.scale
        Incremental.__init__(self, graph.n, False, value_scale=scale)
        self.find_neighbours = find_neighbours

    cdef int attach(self, population) except -1:
        self.neighbours = self.find_neighbours()
        return 0

    cdef void anticipate(self, i64 position) noexcept nogil:
        self.neighbours.fetch(position)

    cdef Totals change(self, const word* x, i64 position) noexcept nogil:
        cdef i64 to_ones = self.neighbours.weight_to(position, x)
        cdef i64 to_zeros = self.neighbours.degrees[position] - to_ones
        return Totals(value=(1 - 2 * bit_at(x, position)) * (to_zeros - to_ones), cost=0)
