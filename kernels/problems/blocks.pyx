"""The base class of problems whose string is cut into equal blocks with two objectives each."""


cdef class Blocked(Problem):
    def __init__(self, i64 n, i64 blocks, front_size, i64 k=0, i64 common=0):
        """Cut the string into blocks, leaving out its first `common` positions."""
        Problem.__init__(self, n, 2 * blocks, front_size, k)
        self.blocks = self.shape.blocks = blocks
        self.shape.common, self.shape.width = common, (n - common) // blocks

    cdef int on_front(self, const double* f) except -1 nogil:
        cdef i64 j
        for j in range(self.blocks):
            if f[2 * j] + f[2 * j + 1] != self.front_sum:
                return False
        return True
