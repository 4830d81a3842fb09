# A function of the user's: a problem, a constraint or a measure. It is called through Python,
# which holds the GIL, or as machine code if it has been compiled.

cimport cython
from libc.string cimport memcpy

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner


# Writes `count` numbers to `out` and returns 0, or else leaves the call to Python.
ctypedef i64 (*Native)(i64* array, i64 n, i64 size, double* out, i64 count) noexcept nogil

cdef i64 NIBBLES[16][4]  # the four bits of each number below 16, lowest first


cdef class UserFunction(MemoryOwner):
    """The base class of wrappers that ask for a function's machine code after its first call."""

    cdef object function
    cdef str role
    # `compile(function, role)` gives None, or an object with the `address` of the machine code.
    cdef object compile   # None once it has been asked
    cdef object compiled  # keeps the machine code alive

    cdef void* machine_code(self) except? NULL


@cython.final
cdef class Callback(UserFunction):
    """A problem, a constraint or a measure, with its last argument and its last results."""

    cdef Native native  # NULL while there is no machine code
    cdef i64 n
    cdef object array  # signed and wide, so that a function's arithmetic cannot wrap around
    cdef i64* entries
    cdef i64 size      # the second argument, which only a measure has
    cdef i64 count     # how many numbers it returns; 0 until that is known
    cdef double* values
    # The exact value behind each (place in the result, double) that was seen. It is None until the
    # function returns a type that is finer than doubles, such as a Fraction.
    cdef dict exact
    cdef bint lacks_values  # whether `exact` lacks values that may still be compared

    cdef int expect(self, i64 count) except -1

    cdef inline void unpack(self, const word* x) noexcept nogil:
        """Write the bits of x to `entries`, one to an integer."""
        cdef const unsigned char* bytes = <const unsigned char*>x
        cdef i64* entries = self.entries
        cdef i64 j
        cdef unsigned char byte
        for j in range((self.n + 7) >> 3):
            byte = bytes[j]
            memcpy(entries + 8 * j, NIBBLES[byte & 15], 32)
            memcpy(entries + 8 * j + 4, NIBBLES[byte >> 4], 32)

    cdef inline bint call_native(self) noexcept nogil:
        """Call the machine code, and return whether that gave valid values.

        If it did not, the function may have changed `entries`.
        """
        cdef bint sound = True
        cdef i64 i
        if self.native(self.entries, self.n, self.size, self.values, self.count):
            return False
        for i in range(self.count):
            sound &= self.values[i] == self.values[i]
        return sound

    cdef inline int call_on(self, const word* x) except -1 nogil:
        """Call the function on the string x, and leave its results in `values`."""
        self.unpack(x)
        if self.native != NULL:
            if self.call_native():
                return 0
            self.unpack(x)
        with gil:
            return self.call_python()

    cdef int call_python(self) except -1
    cdef int read(self, result) except -1
    cdef int read_violation(self, result) except -1
    cdef int add_violations(self, part, result) except -1
    cdef double to_double(self, value, result) except? -1
    cdef int check_rounding(self, i64 place, value, double number) except -1
    cdef object failure(self, str what)
