"""Vertex cover: the value is minus the chosen vertices, and the cost is the uncovered edges."""
# build: up to AVX2

from harness._kernels.base.bits cimport bit_at, i64, word
from harness._kernels.problems.incremental cimport Incremental, Totals
from harness._kernels.problems.neighbours cimport Neighbours


cdef class VertexCover(Incremental):
    cdef object find_neighbours
    cdef Neighbours neighbours

    def __init__(self, bint pareto, graph, find_neighbours):
        Incremental.__init__(self, graph.n, pareto, None if pareto else 0)
        self.empty.cost, self.find_neighbours = len(graph.edges), find_neighbours

    cdef int attach(self, population) except -1:
        self.neighbours = self.find_neighbours()
        return 0

    cdef void anticipate(self, i64 position) noexcept nogil:
        self.neighbours.fetch(position)

    cdef Totals change(self, const word* x, i64 position) noexcept nogil:
        cdef i64 unchosen = self.neighbours.degrees[position]
        cdef i64 sign = 2 * bit_at(x, position) - 1
        unchosen -= self.neighbours.weight_to(position, x)
        return Totals(value=sign, cost=sign * unchosen)
