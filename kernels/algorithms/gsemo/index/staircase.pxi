# Dominance on LOTZ and LOTZ_k in constant time. Only an infeasible string can be dominated, and
# then LO and TZ alone decide.

@cython.final
cdef class Staircase:
    cdef list memory
    cdef i64 n, k
    cdef int* steps  # the largest TZ of a member with at least this LO, or -1

    def __init__(self, i64 n, i64 k):
        self.memory = []
        self.n, self.k = n, k
        self.steps = <int*>allocate(self.memory, 4 * (n + 2))

    cdef void clear(self) noexcept nogil:
        memset(self.steps, -1, 4 * (self.n + 2))

    cdef inline void add(self, i64 lo, i64 tz) noexcept nogil:
        while lo >= 0 and self.steps[lo] < tz:
            self.steps[lo] = <int>tz
            lo -= 1

    cdef inline bint dominates(self, i64 lo, i64 tz) noexcept nogil:
        cdef bint infeasible = lo + tz < self.n - self.k
        return infeasible & ((self.steps[lo] > tz) | (self.steps[lo + 1] >= tz))
