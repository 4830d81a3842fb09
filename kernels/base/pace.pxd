# Tells when a slice is over: the few milliseconds for which a run works before it returns to
# Python. Pauses never change a run, so the clock may decide them.

from cpython.time cimport monotonic_ns

cimport cython

from harness._kernels.base.bits cimport i64, rarely


@cython.final
cdef class Pace:
    """A timer that reads the clock after ever more units of work, while those prove quick."""

    cdef i64 began, checked, stride  # two times in nanoseconds, and the units between readings
    cdef i64 left  # units until the clock is read again

    cdef inline void begin(self) noexcept nogil:
        self.began = self.checked = monotonic_ns()
        self.left = self.stride = 1

    cdef inline bint spend(self, i64 units) noexcept nogil:
        """Count some units of work, and return whether the slice is over."""
        self.left -= units
        return rarely(self.left <= 0) and self.check_clock()

    cdef bint check_clock(self) noexcept nogil
