"""A problem given as a function of the user's, perhaps with others for its constraints."""
# build: up to AVX2

from libc.string cimport memset

from harness._kernels.base.bits cimport i64, rarely, word
from harness._kernels.base.callback cimport Callback
from harness._kernels.base.memory cimport Snapshot, allocate
from harness._kernels.base.population cimport Population
from harness._kernels.base.problem cimport Problem

import numpy as np
from harness._kernels.base.callback import FunctionError


cdef class Function(Problem):
    """A problem that calls the user's objectives, but only on strings that are feasible.

    The objectives may be undefined on the others.
    """

    cdef Callback function
    cdef list constraints
    cdef void** checks  # the same callbacks, for use without the GIL
    cdef i64 check_count
    cdef Population population  # of the last run that was made for it
    cdef object holds
    cdef double* factors  # `signs`, or NULL
    cdef i64 known_objectives

    def __init__(
        self, i64 n, function, front_size=None, on_front=None, *,
        constraints=(), i64 objectives=0, compile=None,
    ):
        """Wrap the user's functions.

        `on_front` says if a tuple of objectives, in the user's signs, is on the front, or raises
        ValueError. Unless the number of `objectives` is given, the first string tells it, feasible
        or not. `compile(function, role)` gives None, or an object with the `address` of a `Native`.
        """
        Problem.__init__(self, n, 0, front_size)
        self.function, self.holds = Callback(function, "problem", n, compile), on_front
        self.constraints = [Callback(each, "constraint", n, compile) for each in constraints]
        self.check_count, self.known_objectives = len(constraints), objectives
        self.checks = <void**>allocate(self.memory, sizeof(void*) * self.check_count)
        for i, constraint in enumerate(self.constraints):
            self.checks[i] = <void*>constraint

    def orient(self, signs, quality=None):
        Problem.orient(self, signs, quality)
        if signs is not None:
            self.factors = <double*><size_t>self.signs.ctypes.data

    cdef int attach(self, population) except -1:
        self.population = <Population>population
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        cdef i64 count = self.objectives
        state.number(&count, count or 1, count or 1 << 20)
        if self.signs is not None:
            state.require_same(len(self.signs))
        if state.loading:
            self.function.exact = None
            for constraint in self.constraints:
                (<Callback>constraint).exact = None
        return self.expect(count)

    cdef int expect(self, i64 objectives) except -1:
        """Fix the number of objectives, once the first evaluation or a checkpoint tells it."""
        if self.signs is not None and len(self.signs) != objectives:
            raise self.failure(
                f"returned {objectives} objectives, but `minimize` has {len(self.signs)} entries"
            )
        self.function.expect(objectives)
        self.objectives, self.fitness = objectives, self.function.values
        return 0

    cdef int evaluate(self, const word* x, void* state) except -1 nogil:
        cdef i64 i
        if self.check_count:
            self.violation = self.total_violation(x)
            if rarely(self.objectives == 0) and self.known_objectives and self.violation > 0:
                with gil:
                    self.expect(self.known_objectives)
            if self.violation > 0 and self.objectives:
                memset(self.fitness, 0, 8 * self.objectives)
                return 0
        self.call(self.function, x)
        if rarely(self.objectives == 0):
            with gil:
                self.expect(self.function.count)
        if self.factors != NULL:
            for i in range(self.objectives):
                self.fitness[i] *= self.factors[i]
        return 0

    cdef inline double total_violation(self, const word* x) except -1 nogil:
        cdef double total = 0
        cdef i64 i
        for i in range(self.check_count):
            self.call(<Callback>self.checks[i], x)
            total += (<Callback>self.checks[i]).values[0]
        return total

    cdef inline int call(self, Callback callback, const word* x) except -1 nogil:
        callback.call_on(x)
        if rarely(callback.lacks_values):
            with gil:
                self.replay_members(callback, x)
        return 0

    cdef int replay_members(self, Callback callback, const word* x) except -1:
        """Call the function on each member and then on x, so that it learns their exact values.

        The callback needs those to notice two values that round to the same double.
        """
        cdef i64 member
        for member in range(self.population.size):
            try:
                callback.call_on(self.population.string(member))
            except FunctionError:
                if callback is not self.function or not self.constraints:
                    raise
        callback.call_on(x)
        callback.lacks_values = False
        return 0

    cdef object objectives_if_defined(self, const word* x):
        try:
            with np.errstate(all="ignore"):
                self.function.call_on(x)
        except FunctionError:
            return np.nan
        return [value + 0.0 for value in self.function.values[:self.objectives]]

    cdef int on_front(self, const double* f) except -1 nogil:
        cdef i64 i
        if self.violation > 0:
            return False
        if Problem.on_front(self, f):
            return True
        if self.holds is None:
            return False
        with gil:
            values = self.reported(np.array([f[i] for i in range(self.objectives)]))
            try:
                return self.holds(tuple(values.tolist()))
            except ValueError as error:
                raise self.failure(str(error)) from None

    cdef object failure(self, str what):
        return self.function.failure(what)
