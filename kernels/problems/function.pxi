# A problem given as a function of the user's, perhaps with another for its constraint.

cdef class Function(Problem):
    cdef Callback function, constraint
    cdef Population population  # of the last run that was made for it
    cdef object holds
    cdef double* factors  # `signs`, or NULL
    cdef bint has_quality

    cover_flips = 2  # for all we know, one-bit mutation gets stuck

    def __init__(
        self, i64 n, function, i64 front_size=-1, on_front=None, *,
        minimize=None, constraint=None, quality=None, compile=None,
    ):
        """`on_front` says if a tuple of objectives is on the front, or raises ValueError. Those
        and `quality` are in the user's signs. `compile(function, arguments)` gives None, or an
        object with the `address` of a `Native`."""
        self.has_quality, self.constrained = quality is not None, constraint is not None
        Problem.__init__(self, n, 0, objectives=0, front_size=1 if self.has_quality else front_size)
        self.function, self.holds = Callback(function, "problem", n, compile), on_front
        if self.constrained:
            self.constraint = Callback(constraint, "constraint", n, compile)
        if minimize is not None:
            self.signs = np.where(minimize, -1.0, 1.0)
            self.factors = <double*><size_t>self.signs.ctypes.data
        if self.has_quality:
            self.ceiling = quality if self.signs is None else quality * self.signs[0]

    cdef int transfer(self, Snapshot state) except -1:
        cdef i64 count = self.objectives
        state.number(&count, count or 1, count or 1 << 20)
        if self.signs is not None:
            state.agree(len(self.signs))
        if state.loading:
            self.function.exact = None
            if self.constrained:
                self.constraint.exact = None
        return self.expect(count)

    cdef int expect(self, i64 objectives) except -1:
        if self.signs is not None and len(self.signs) != objectives:
            raise self.failure(
                f"returned {objectives} objectives, but `minimize` has {len(self.signs)} entries"
            )
        self.function.expect(objectives)
        self.objectives, self.fitness = objectives, self.function.values
        return 0

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        cdef i64 i
        self.ask(self.function, x)
        if rarely(self.objectives == 0):
            with gil:
                self.expect(self.function.count)
        if self.factors != NULL:
            for i in range(self.objectives):
                self.fitness[i] *= self.factors[i]
        if self.constrained:
            self.ask(self.constraint, x)
            if rarely(self.constraint.count != 1):
                with gil:
                    raise self.constraint.failure(
                        f"returned {self.constraint.count} numbers, but a violation is one"
                    )
            self.violation = self.constraint.values[0] if self.constraint.values[0] > 0 else 0
        return 0

    @cython.final
    cdef inline int ask(self, Callback callback, const word* x) except -1 nogil:
        cdef i64 member
        callback.call_on(x)
        if rarely(callback.forgetful):  # it must know the exact values that x may be compared with
            for member in range(self.population.size):
                callback.call_on(self.population.string(member))
            callback.call_on(x)
            callback.forgetful = False
        return 0

    cdef int on_front(self, const double* f) except -1 nogil:
        cdef i64 i
        if self.violation > 0:
            return False
        if self.has_quality and f[0] >= self.ceiling:
            return True
        if self.holds is None:
            return False
        with gil:
            values = np.array([f[i] for i in range(self.objectives)])
            if self.signs is not None:
                values = values * self.signs + 0.0
            try:
                return self.holds(tuple(values.tolist()))
            except ValueError as error:
                raise self.failure(str(error)) from None

    cdef object failure(self, str what):
        return self.function.failure(what)
