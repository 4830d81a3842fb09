"""The base class of problems, with defaults for the methods that a subclass may leave out."""

from libc.math cimport INFINITY

from harness._kernels.base.memory cimport allocate

import numpy as np


cdef class Problem(MemoryOwner):
    def __init__(self, i64 n, i64 objectives, front_size=None, i64 k=0):
        self.n, self.k, self.objectives = n, k, objectives
        self.front_size = -1 if front_size is None else front_size
        self.locate, self.cells, self.ceiling = nowhere, 1, INFINITY
        self.shape = Shape(n=n, k=k, depth=0, top=0, common=0, blocks=1, width=n, spare=0)
        self.fitness = <double*>allocate(self.memory, 8 * objectives)

    def orient(self, signs, quality=None):
        """Set the signs of the reported objectives, and the reported value that is good enough."""
        self.signs = None if signs is None else np.array(signs, float)
        if quality is not None:
            self.ceiling, self.front_size = quality * (1 if signs is None else signs[0]), 1

    def reported(self, values):
        """Return an array of maximised objectives in the signs in which they are reported."""
        if self.signs is None:
            return values
        return values * self.signs + 0.0  # adding 0 turns -0.0 into 0.0

    cdef int evaluate(self, const word* x, void* state) except -1 nogil:
        raise NotImplementedError("a problem needs `evaluate`")

    cdef int update(self, const word* x, void* state, const int* flips, i64 count) except -1 nogil:
        return self.evaluate(x, state)

    cdef int on_front(self, const double* f) except -1 nogil:
        return self.violation == 0 and f[0] >= self.ceiling and self.ceiling < INFINITY

    cdef void undo_cutoff(self, const word* x, double* f) noexcept:
        pass

    cdef object objectives_if_defined(self, const word* x):
        owner = []
        self.evaluate(x, allocate(owner, self.state_bytes))
        return self.reported(np.array([self.fitness[i] for i in range(self.objectives)]))

    cdef int attach(self, population) except -1:
        return 0

    cdef object failure(self, str what):
        return ValueError(f"the problem {what}")

    cdef int save_or_load(self, Snapshot state) except -1:
        return state.require_same(self.objectives)
