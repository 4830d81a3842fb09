# A mutation or a repair of the user's. It is called through Python, which holds the GIL, or as
# machine code if it has been compiled.

cimport cython
from libc.stdint cimport uint32_t

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.callback cimport UserFunction
from harness._kernels.base.population cimport Population

# NumPy's `bitgen_t`, through which its `Generator` draws.
cdef struct BitSource:
    void* state
    word (*next_64)(void*) noexcept nogil
    uint32_t (*next_32)(void*) noexcept nogil
    double (*next_double)(void*) noexcept nogil
    word (*next_raw)(void*) noexcept nogil

# Writes the offspring to `out` and returns 0, or else leaves the call to Python. `arrays` has three
# rows of n: the string, the parent, and the ones.
ctypedef i64 (*Native)(i64* arrays, i64 n, i64 size, BitSource* source, i64* out) noexcept nogil


@cython.final
cdef class Operator(UserFunction):
    cdef Native native  # NULL while there is no machine code
    cdef i64 n, size
    cdef object arrays  # the three rows of arguments, and the offspring
    cdef i64* entries
    cdef object generator
    cdef BitSource* source
    cdef word* state  # of the generator

    # Write the positions in which the function's result differs from x, and return their number.
    # The random numbers of a mutation follow from `seed` alone, so nothing need be saved.
    cdef i64 call(
        self, const word* x, const word* parent, Population population, word seed, int* flips
    ) except -1 nogil
    cdef void write(
        self, const word* x, const word* parent, const int* surplus, word seed
    ) noexcept nogil
    cdef int call_python(self) except -1
    cdef object failure(self, str what)
