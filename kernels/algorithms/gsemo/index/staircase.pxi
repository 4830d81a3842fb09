# Dominance on LOTZ and LOTZ_k in constant time. Only an infeasible string can be dominated, and
# then LO and TZ alone decide.


cdef class Staircase(MemoryOwner):
    def __init__(self, i64 n, i64 k):
        self.n, self.k = n, k
        self.steps = <int*>allocate(self.memory, 4 * (n + 2))

    cdef void clear(self) noexcept nogil:
        memset(self.steps, -1, 4 * (self.n + 2))
