"""Calls a function of the user's, checks what it returns, and turns that into doubles."""

from libc.math cimport INFINITY

from harness._kernels.base.bits cimport TWO_53
from harness._kernels.base.memory cimport allocate

from fractions import Fraction
import numpy as np


class FunctionError(Exception):
    """A function of the user's has raised an error or returned something unusable.

    The arguments are what went wrong, the input as a text, the role, and the function.
    """


cdef enum:
    REMEMBERED = 1 << 17  # so many exact values are kept, to see if two round to one double

cdef tuple PLAIN = (float, int, np.int64, np.integer, np.bool_, np.float32)

cdef str AS_FLOAT = (
    'If it is a penalty, write it as a float, such as 1e18 or float("inf"), or use `constraint`'
)

NIBBLES = [[nibble >> position & 1 for position in range(4)] for nibble in range(16)]


cdef class UserFunction(MemoryOwner):
    cdef void* machine_code(self) except? NULL:
        """Ask `compile` for the function's machine code, and return its address or else NULL."""
        self.compiled, self.compile = self.compile(self.function, self.role), None
        if self.compiled is None:
            return NULL
        return <void*><size_t>self.compiled.address


cdef class Callback(UserFunction):
    def __init__(self, function, str role, i64 n, compile):
        self.function, self.role, self.n, self.compile = function, role, n, compile
        padded = np.zeros(n + 16, dtype=np.int64)
        aligned = -padded.ctypes.data % 64 // 8  # the first entry that starts a cache line
        self.array = padded[aligned:aligned + n]
        self.entries = <i64*><size_t>self.array.ctypes.data

    cdef int expect(self, i64 count) except -1:
        """Fix how many numbers the function returns, unless that is known already."""
        if self.count == 0:
            self.count, self.values = count, <double*>allocate(self.memory, 8 * count)
        return 0

    cdef int call_python(self) except -1:
        """Call the function through Python, and ask for its machine code after the first call.

        A call that failed as machine code is repeated here, which reports what went wrong.
        """
        try:
            # A copy, since the function may keep or change it.
            if self.size:
                result = self.function(self.array.copy(), self.size)
            else:
                result = self.function(self.array.copy())
        except (Exception, SystemExit) as error:
            raise self.failure(f"raised {type(error).__name__}: {error}") from error
        if self.role == "constraint":
            self.read_violation(result)
        else:
            self.read(result)
        if self.compile is not None:
            self.native = <Native>self.machine_code()
        return 0

    cdef int read(self, result) except -1:
        """Check the result of a problem or a measure, and write it to `values`."""
        cdef i64 i
        values = result.tolist() if isinstance(result, np.ndarray) else result
        if result is None:
            raise self.failure("returned None. End every path through it with a `return`")
        if not isinstance(values, (tuple, list)):
            values = (values,)
        self.expect(len(values))
        if len(values) == 0 or len(values) != self.count:
            numbers = "objectives" if self.role == "problem" else "numbers"
            if len(values) == 0:
                raise self.failure(f"returned no {numbers}")
            raise self.failure(f"returned {len(values)} {numbers}, after {self.count} before")
        for i in range(self.count):
            self.values[i] = self.to_double(values[i], result)
            self.check_rounding(i, values[i], self.values[i])
        return 0

    cdef int read_violation(self, result) except -1:
        """Add up the positive parts of any number of violations, so that no slack hides one."""
        self.expect(1)
        self.values[0] = 0
        return self.add_violations(result, result)

    cdef int add_violations(self, part, result) except -1:
        if isinstance(part, np.ndarray):
            part = part.tolist()
        if isinstance(part, (tuple, list)):
            for each in part:
                self.add_violations(each, result)
            return 0
        if part is None:
            raise self.failure("returned None. Return 0 where the string is feasible")
        cdef double number = self.to_double(part, result)
        if number >= 0:
            self.check_rounding(0, part, number)
            self.values[0] += number
        return 0

    cdef double to_double(self, value, result) except? -1:
        cdef double number
        try:
            number = value
        except OverflowError:
            raise self.failure(f"returned a number beyond the largest double. {AS_FLOAT}") from None
        except (TypeError, ValueError):
            raise self.failure(f"returned {result!r:.200}, not a tuple of numbers") from None
        if number != number:
            raise self.failure(f"returned NaN in {result!r:.200}")
        return number

    cdef int check_rounding(self, i64 place, value, double number) except -1:
        """Refuse a value that would tie with another only because it becomes a double."""
        if abs(number) < TWO_53 and self.exact is None and isinstance(value, PLAIN):
            return 0
        if hasattr(value, "item"):
            value = value.item()
        if isinstance(value, np.longdouble):
            value = Fraction(*value.as_integer_ratio()) if np.isfinite(value) else number
        if abs(number) >= TWO_53 and not isinstance(value, float):
            if abs(number) < INFINITY or value != number:
                noun = "an integer" if isinstance(value, int) else "a number"
                raise self.failure(
                    f"returned {value}, too large {noun} to compare exactly, as doubles hold "
                    f"whole numbers only up to 2^53. {AS_FLOAT}"
                )
        if self.exact is None and isinstance(value, (int, float)):
            return 0
        if self.exact is None or len(self.exact) > REMEMBERED and not self.lacks_values:
            self.exact = {(0, 0.0): 0} if self.role == "constraint" else {}
            self.lacks_values = True
        other = self.exact.setdefault((place, number), value)
        if other != value:
            raise self.failure(
                f"returned {value}, which differs from {other} by too little to compare as doubles"
            )
        return 0

    cdef object failure(self, str what):
        """Return a FunctionError that names the last input."""
        entries = self.array.tolist()
        given = f"({entries}, {self.size})" if self.size else "".join(map(str, entries))
        return FunctionError(what, given, self.role, self.function)
