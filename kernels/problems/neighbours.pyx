"""Builds the masks of each vertex's neighbours from a sorted list of edges."""

from harness._kernels.base.bits cimport bit
from harness._kernels.base.memory cimport allocate


cdef class Neighbours(MemoryOwner):
    def __init__(self, graph, bint forward=True, bint backward=True, bint closed=False):
        """Follow the edges in one direction or both. If `closed`, a vertex is its own neighbour."""
        cdef const int* ends = <const int*><size_t>graph.edges.ctypes.data
        cdef const i64* weights = NULL
        cdef i64 j, vertex, size, used = 0, n = graph.n, edges = len(graph.edges)
        self.spans = <Span*>allocate(self.memory, sizeof(Span) * n)
        self.degrees = <i64*>allocate(self.memory, 8 * n)
        for j in range(edges):
            self.spans[ends[2 * j]].end += forward
            self.spans[ends[2 * j + 1]].end += backward
        for vertex in range(n):
            size = self.spans[vertex].end + closed
            self.spans[vertex] = Span(first=<int>used, end=<int>used)
            used += size
        self.places = <int*>allocate(self.memory, 4 * used)
        self.masks = <word*>allocate(self.memory, 8 * used)
        if graph.weights is not None:
            weights = <const i64*><size_t>graph.weights.units.ctypes.data
            self.weights = <i64*>allocate(self.memory, 8 * used)
        # In this order the neighbours of an undirected graph ascend, so that most can share a mask.
        for j in range(edges if backward else 0):
            self.add(ends[2 * j + 1], ends[2 * j], weights[j] if weights else 1)
        for vertex in range(n if closed else 0):
            self.add(vertex, vertex, 1)
        for j in range(edges if forward else 0):
            self.add(ends[2 * j], ends[2 * j + 1], weights[j] if weights else 1)

    cdef inline void add(self, i64 vertex, i64 neighbour, i64 weight) noexcept:
        cdef Span* span = self.spans + vertex
        cdef i64 last = span.end - 1
        if (
            last < span.first or self.places[last] != neighbour >> 6
            or self.weights != NULL and self.weights[last] != weight
        ):
            last, span.end = span.end, span.end + 1
            self.places[last] = <int>(neighbour >> 6)
            if self.weights != NULL:
                self.weights[last] = weight
        self.masks[last] |= bit(neighbour)
        self.degrees[vertex] += weight
