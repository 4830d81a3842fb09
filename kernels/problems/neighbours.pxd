# The neighbours of each vertex, as masks for the words of a bit string. Neighbours in one word
# share a mask, so a dense graph is read 64 vertices at a time.

cimport cython

from harness._kernels.base.bits cimport i64, popcount, prefetch, word
from harness._kernels.base.memory cimport MemoryOwner

# The entries of one vertex.
cdef struct Span:
    int first, end


@cython.final
cdef class Neighbours(MemoryOwner):
    cdef Span* spans
    cdef int* places   # of each entry: the word of the string that its mask is for
    cdef word* masks
    cdef i64* weights  # of each edge of an entry, or NULL if all are 1
    cdef i64* degrees  # of each vertex: the weight of all its edges

    cdef inline void add(self, i64 vertex, i64 neighbour, i64 weight) noexcept

    cdef inline void fetch(self, i64 vertex) noexcept nogil:
        cdef i64 first = self.spans[vertex].first
        prefetch(self.places + first)
        prefetch(self.masks + first)
        prefetch(self.masks + first + 8)
        prefetch(self.degrees + vertex)

    cdef inline i64 weight_to(self, i64 vertex, const word* x) noexcept nogil:
        """Return the weight of the edges from a vertex to the ones of x."""
        cdef Span span = self.spans[vertex]
        cdef i64 j, total = 0
        if self.weights == NULL:
            for j in range(span.first, span.end):
                total += popcount(self.masks[j] & x[self.places[j]])
        else:
            for j in range(span.first, span.end):
                total += self.weights[j] * popcount(self.masks[j] & x[self.places[j]])
        return total

    cdef inline bint touches(self, i64 vertex, const word* x) noexcept nogil:
        """Return whether x has a 1 at any neighbour of the vertex."""
        cdef i64 j
        for j in range(self.spans[vertex].first, self.spans[vertex].end):
            if self.masks[j] & x[self.places[j]]:
                return True
        return False
