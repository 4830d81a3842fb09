"""Ends a run's slice of work after about ten milliseconds, while reading the clock rarely."""


cdef enum:
    SLICE_NANOSECONDS = 10_000_000


cdef class Pace:
    cdef bint check_clock(self) noexcept nogil:
        """Return whether the slice is over, and choose when to read the clock next."""
        cdef i64 now = monotonic_ns()
        if now - self.checked < SLICE_NANOSECONDS // 100:
            self.stride = min(2 * self.stride, 1 << 20)
        elif now - self.checked > SLICE_NANOSECONDS // 10:
            self.stride = 1
        self.checked, self.left = now, self.stride
        return now - self.began > SLICE_NANOSECONDS
