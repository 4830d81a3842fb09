# When the next event of a skip engine is due, and of which type it is.

cimport cython

from harness._kernels.base.bits cimport TWO_62, i64, word
from harness._kernels.base.distribution cimport Distribution
from harness._kernels.base.memory cimport Snapshot
from harness._kernels.base.random cimport POOL, Random


cdef inline word wait(double exponential, double scale) noexcept nogil:
    """Turn an exponential variate into a geometric one on 1, 2, ...

    The cap lies past every budget, and keeps counters from wrapping.
    """
    return 1 + <i64>min(exponential * scale, <double>TWO_62)


@cython.final
cdef class Schedule:
    cdef Distribution event_types
    cdef double rate  # the chance that an iteration is an event
    cdef double scale  # what `wait` needs for that rate
    cdef word due      # the iteration of the next event
    # Event i gets its type from draws[i], and the wait that follows it from exponentials[i].
    cdef i64 next
    cdef word draws[POOL]
    cdef double exponentials[POOL]

    cdef int save_or_load(self, Snapshot state) except -1
    cdef void set_rate(self, double rate) noexcept nogil
    cdef void refill(self, Random random) noexcept nogil

    cdef inline void move_on(self) noexcept nogil:
        """Make the next event due."""
        self.due += wait(self.exponentials[self.next], self.scale)
        self.next += 1
