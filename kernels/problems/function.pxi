# A problem given as a Python function. Only the call itself holds the GIL.

class FunctionError(Exception):
    """The arguments are what went wrong and the input, as a text of 0s and 1s."""


cdef class Function(Problem):
    cdef object function, holds
    cdef object array  # signed and wide, so that a function's arithmetic cannot wrap around
    cdef i64* bits

    cover_flips = 2  # for all we know, one-bit mutation gets stuck

    def __init__(self, i64 n, function, i64 front_size=-1, on_front=None):
        """`on_front` says if a tuple of objectives is on the front, or raises ValueError."""
        Problem.__init__(self, n, 0, objectives=0, front_size=front_size)
        self.function, self.holds = function, on_front
        self.array = np.zeros(n, dtype=np.int64)
        self.bits = <i64*><size_t>self.array.ctypes.data

    cdef int transfer(self, Snapshot state) except -1:
        cdef i64 count = self.objectives
        state.number(&count, count or 1, count or 1 << 20)
        return self.expect(count)

    cdef int expect(self, i64 objectives) except -1:
        if self.objectives == 0:
            self.objectives = objectives
            self.fitness = <double*>allocate(self.memory, 8 * objectives)
        return 0

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        cdef i64 i
        for i in range(self.n):
            self.bits[i] = x[i >> 6] >> (i & 63) & 1
        with gil:
            try:
                # A copy, since the function may keep or change it.
                values = self.function(self.array.copy())
            except (Exception, SystemExit) as error:
                raise self.failure(f"raised {type(error).__name__}: {error}") from error
            self.read(values)
        return 0

    cdef int read(self, result) except -1:
        cdef double number
        cdef i64 i = 0
        values = result.tolist() if isinstance(result, np.ndarray) else result
        if not isinstance(values, (tuple, list)):
            values = (values,)
        self.expect(len(values))
        if len(values) == 0:
            raise self.failure("returned no objectives")
        if len(values) != self.objectives:
            raise self.failure(f"returned {len(values)} objectives, after {self.objectives} before")
        for value in values:
            try:
                number = value
            except (TypeError, ValueError, OverflowError):
                raise self.failure(f"returned {result!r:.200}, not a tuple of numbers") from None
            if number != number:
                raise self.failure(f"returned NaN in {result!r:.200}")
            if abs(number) >= TWO_53 and isinstance(value, (int, np.integer)):
                raise self.failure(f"returned {value}, too large an integer to compare exactly")
            self.fitness[i] = number
            i += 1
        return 0

    cdef int on_front(self, const double* f) except -1 nogil:
        cdef i64 i
        if self.front_size < 0:
            return False
        with gil:
            try:
                return self.holds(tuple([f[i] for i in range(self.objectives)]))
            except ValueError as error:
                raise self.failure(str(error)) from None

    cdef object failure(self, str what):
        return FunctionError(what, "".join(map(str, self.array.tolist())))
