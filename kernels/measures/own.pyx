"""A measure given as a function f(ones, size) of the user's. Tuples compare lexicographically."""

cimport cython
from libc.string cimport memcmp, memcpy

from harness._kernels.base.bits cimport bit_at, i64, take_lowest, word, words_for
from harness._kernels.base.callback cimport Callback
from harness._kernels.base.measure cimport Measure
from harness._kernels.base.memory cimport allocate


cdef class UserMeasure(Measure):
    """A measure that calls the user's function.

    The last two results are remembered, since the next comparison starts from one of them.
    """

    cdef object function, compile
    cdef Callback callback  # None until n is known
    cdef list memory
    cdef int* inputs     # of the two remembered calls: a row with the n ones, and then the size
    cdef int* asked      # such a row for the next call
    cdef double* values  # what the two remembered calls returned

    def __init__(self, function, compile=None):
        Measure.__init__(self)
        self.opaque = self.pairwise = True
        self.function, self.compile = function, compile

    cdef int compare(
        self, const word* child, const word* rival, const int* surplus, i64 n, i64 size
    ) except -2 nogil:
        cdef i64 i, w, old
        cdef word differ
        if self.callback is None or self.callback.n != n:
            with gil:
                self.prepare(n)
        cdef int* ones = self.asked
        if memcmp(child, rival, 8 * words_for(n)) == 0:
            return 0
        for i in range(n):
            ones[i] = (surplus[i] + <int>size) >> 1
        ones[n] = <int>size
        # `old` is the row for the population as it is. The function is called if neither has it.
        old = memcmp(ones, self.inputs, 4 * (n + 1)) != 0
        if old and memcmp(ones, self.inputs + n + 1, 4 * (n + 1)) != 0:
            self.call(old)
        for w in range(words_for(n)):
            differ = child[w] ^ rival[w]
            while differ:
                i = 64 * w + take_lowest(&differ)
                ones[i] += 2 * <int>bit_at(child, i) - 1
        self.call(1 - old)
        cdef const double* before = self.values + old * self.callback.count
        cdef const double* after = self.values + (1 - old) * self.callback.count
        for i in range(self.callback.count):
            if before[i] != after[i]:
                return 1 if after[i] < before[i] else -1
        return 0

    cdef int prepare(self, i64 n) except -1:
        self.callback = Callback(self.function, "measure", n, self.compile)
        self.memory, self.values = [], NULL
        self.inputs = <int*>allocate(self.memory, 12 * (n + 1))
        self.asked = self.inputs + 2 * (n + 1)
        return 0

    @cython.final
    cdef int call(self, i64 row) except -1 nogil:
        """Call the function on `asked`, and remember that in one of the two rows."""
        cdef i64 n = self.callback.n
        self.write()
        if self.callback.native == NULL or not self.callback.call_native():
            self.write()
            with gil:
                self.callback.call_python()
                self.callback.lacks_values = False
                if self.values == NULL:
                    self.values = <double*>allocate(self.memory, 16 * self.callback.count)
        cdef i64 count = self.callback.count
        memcpy(self.inputs + row * (n + 1), self.asked, 4 * (n + 1))
        memcpy(self.values + row * count, self.callback.values, 8 * count)
        return 0

    cdef inline void write(self) noexcept nogil:
        """Copy `asked` to the arguments of the callback."""
        cdef i64* entries = self.callback.entries
        cdef const int* asked = self.asked
        cdef i64 i, n = self.callback.n
        for i in range(n):
            entries[i] = asked[i]
        self.callback.size = asked[n]
