"""Draws the waiting times and the types of a skip engine's events, in batches."""
# build: for each instruction set

from libc.math cimport log1p

from harness._kernels.base.random cimport exponential


cdef class Schedule:
    def __init__(self, i64 event_types=0):
        self.event_types = Distribution(event_types)

    cdef int save_or_load(self, Snapshot state) except -1:
        state.carry(&self.due, 8)
        state.number(&self.next, 0, POOL)
        state.carry(self.draws, sizeof(self.draws))
        return state.carry(self.exponentials, sizeof(self.exponentials))

    cdef void set_rate(self, double rate) noexcept nogil:
        """Set the chance that an iteration is an event."""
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
