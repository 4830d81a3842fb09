# When the next event of a skip engine is due, and of which kind it is.

cdef inline word wait(double exponential, double scale) noexcept nogil:
    """Geometric on 1, 2, ... The cap lies past every budget, and keeps counters from wrapping."""
    return 1 + <i64>min(exponential * scale, <double>TWO_62)


@cython.final
cdef class Schedule:
    cdef Distribution kinds
    cdef double rate  # the chance that an iteration is an event
    cdef double scale
    cdef word due
    # Event i gets its kind from draws[i], and the wait that follows it from exponentials[i].
    cdef i64 next
    cdef word draws[POOL]
    cdef double exponentials[POOL]

    def __init__(self, i64 kinds=0):
        self.kinds = Distribution(kinds)

    cdef int transfer(self, Snapshot state) except -1:
        state.carry(&self.due, 8)
        state.number(&self.next, 0, POOL)
        state.carry(self.draws, sizeof(self.draws))
        return state.carry(self.exponentials, sizeof(self.exponentials))

    cdef void set_rate(self, double rate) noexcept nogil:
        self.rate = rate
        self.scale = 0 if rate >= 1 else -1 / log1p(-max(rate, 1e-300))

    cdef void refill(self, Random random) noexcept nogil:
        cdef word raw[POOL]
        cdef i64 j
        random.fill(self.draws, sizeof(self.draws))
        random.fill(raw, sizeof(raw))
        for j in range(POOL):
            self.exponentials[j] = exponential(raw[j])
        self.next = 0

    cdef inline void move_on(self) noexcept nogil:
        self.due += wait(self.exponentials[self.next], self.scale)
        self.next += 1
