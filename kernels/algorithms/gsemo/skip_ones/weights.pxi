# Weights that change one at a time, and draws in proportion to them.


cdef class Weights(MemoryOwner):
    def __init__(self, i64 size):
        self.leaves = 1LL << (64 - high_zeros(max(size, 2) - 1))
        self.sums = <double*>allocate(self.memory, 16 * self.leaves)

    cdef inline void clear(self) noexcept nogil:
        memset(self.sums, 0, 16 * self.leaves)

    cdef inline double total(self) noexcept nogil:
        return self.sums[1]

    cdef inline double get(self, i64 item) noexcept nogil:
        return self.sums[self.leaves + item]

    cdef inline void set(self, i64 item, double weight) noexcept nogil:
        cdef double* sums = self.sums
        cdef i64 node = self.leaves + item
        while node > 1:
            sums[node] = weight
            weight += sums[node ^ 1]
            node >>= 1
        sums[1] = weight

    cdef inline i64 pick(self, word u) noexcept nogil:
        """Draw an item in proportion to its weight. Rounding may give one with weight 0."""
        cdef const double* sums = self.sums
        cdef double left = fraction(u) * sums[1]
        cdef i64 node = 1
        while node < self.leaves:
            node *= 2
            if left >= sums[node]:
                left -= sums[node]
                node += 1
        return node - self.leaves
