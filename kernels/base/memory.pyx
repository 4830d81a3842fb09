"""Allocates the aligned C arrays of a run, and copies its state to and from checkpoints."""

from libc.string cimport memcpy

from harness._kernels.base.bits cimport round_up

import numpy as np

STATE_VERSION = 1

cdef enum:
    PADDING = 128  # a cache line to align a block, and one to read past it


cdef inline void* aligned_start(block) except NULL:
    """Return the address of the first cache line that starts inside a NumPy array."""
    return <void*>round_up(block.ctypes.data, 64)


cdef void* allocate(list owner, i64 size) except NULL:
    """Return zeroed memory that starts a cache line, and lives as long as the list `owner`.

    A vector load or store may reach up to a cache line past its end.
    """
    block = np.zeros(size // 8 + 1 + PADDING // 8, dtype=np.uint64)
    owner.append(block)
    return aligned_start(block)


cdef void* enlarged(list owner, const void* old, i64 used, i64 size) except NULL:
    """Return a new block of `size` bytes that starts with the first `used` of the old one."""
    return memcpy(allocate(owner, size), old, used) if used else allocate(owner, size)


cdef class MemoryOwner:
    def __cinit__(self):
        self.memory = []


cdef class Snapshot:
    def __init__(self, bytes data=None):
        self.loading, self.pieces, self.data = data is not None, [], data

    cdef int carry(self, void* address, i64 size) except -1:
        """Save or load `size` bytes at an address."""
        if size == 0:
            return 0
        if not self.loading:
            self.pieces.append((<char*>address)[:size])
        elif 0 < size <= len(self.data) - self.taken:
            memcpy(address, <const char*>self.data + self.taken, size)
            self.taken += size
        else:
            raise ValueError("the saved state is too short for this run")
        return 0

    cdef int blocks(self, list memory) except -1:
        """Save or load every block that `allocate` gave an owner, without its padding."""
        for block in memory:
            self.carry(aligned_start(block), block.nbytes - PADDING)
        return 0

    cdef int number(self, i64* address, i64 least, i64 most) except -1:
        """Save or load a length or an index, and refuse one outside [least, most]."""
        cdef i64 value = address[0]
        self.carry(&value, 8)
        if not least <= value <= most:
            raise ValueError("the saved state does not fit this run")
        address[0] = value
        return 0

    cdef int require_same(self, i64 value) except -1:
        """Save an argument of the run, or check that the saved one equals it."""
        return self.number(&value, value, value)
