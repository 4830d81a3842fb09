# The base of problems whose string is cut into equal blocks, each of which gives two objectives.

from harness._kernels.base.bits cimport i64
from harness._kernels.base.problem cimport Problem


cdef class Blocked(Problem):
    """A subclass must define `evaluate`, and set `front_sum` or replace `on_front`."""

    cdef i64 blocks
    cdef i64 front_sum  # what the two objectives of each block add up to on the front
