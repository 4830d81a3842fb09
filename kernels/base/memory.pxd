# The memory of a run, and its state as bytes.
#
# Each class lists its state once, in a method `save_or_load`, which serves in both directions.
# State holds indices, never pointers. Whoever changes what an existing class saves must raise
# STATE_VERSION, so that older checkpoints are discarded.

cimport cython

from harness._kernels.base.bits cimport i64


cdef void* allocate(list owner, i64 size) except NULL


cdef void* enlarged(list owner, const void* old, i64 used, i64 size) except NULL


cdef class MemoryOwner:
    """A base class for objects whose C arrays live as long as they do."""

    cdef list memory  # pass it to `allocate`


@cython.final
cdef class Snapshot:
    """A run's state on its way to or from bytes. Each method saves, or loads if `loading`."""

    cdef bint loading
    cdef list pieces  # while saving
    cdef bytes data   # while loading
    cdef i64 taken

    cdef int carry(self, void* address, i64 size) except -1
    cdef int blocks(self, list memory) except -1
    cdef int number(self, i64* address, i64 least, i64 most) except -1
    cdef int require_same(self, i64 value) except -1
