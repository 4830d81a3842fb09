# The base of problems with one whole-numbered objective. The front is one value: the quality.

from harness._kernels.base.problem cimport Problem


cdef class Single(Problem):
    """A subclass must set `locate` to return 1 + the value, which is cut off at `shape.top`."""
