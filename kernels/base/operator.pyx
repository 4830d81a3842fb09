"""Calls a mutation or a repair of the user's, and checks the offspring that it returns."""
# build: up to AVX2

from cpython.pycapsule cimport PyCapsule_GetPointer

from harness._kernels.base.bits cimport TWO_53, bit_at
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.random cimport GOLDEN, splitmix

import numpy as np
from harness._kernels.base.callback import FunctionError

cdef enum:
    SHOWN = 200  # positions of a string in a message


cdef word next_64(void* state) noexcept nogil:
    (<word*>state)[0] += GOLDEN
    return splitmix((<word*>state)[0])


cdef uint32_t next_32(void* state) noexcept nogil:
    return <uint32_t>(next_64(state) >> 32)


cdef double next_double(void* state) noexcept nogil:
    return (next_64(state) >> 11) / TWO_53


class SplitMix(np.random.BitGenerator):
    """A bit generator whose state is one word, so that it can be seeded anew for each call."""

    def __init__(self, word position=0):
        super().__init__(0)
        self.memory = []
        cdef BitSource* source = <BitSource*>PyCapsule_GetPointer(self.capsule, "BitGenerator")
        source[0] = BitSource(allocate(self.memory, 8), next_64, next_32, next_double, next_64)
        (<word*>source.state)[0] = position

    @property
    def state(self):
        cdef BitSource* source = <BitSource*>PyCapsule_GetPointer(self.capsule, "BitGenerator")
        return {"bit_generator": "SplitMix", "state": {"state": (<word*>source.state)[0]}}

    @state.setter
    def state(self, value):
        cdef BitSource* source = <BitSource*>PyCapsule_GetPointer(self.capsule, "BitGenerator")
        if value["bit_generator"] != "SplitMix":
            raise ValueError("`rng` takes only a state that came from `rng` itself")
        (<word*>source.state)[0] = value["state"]["state"]

    def __reduce__(self):
        return SplitMix, (self.state["state"]["state"],)

    def __getattr__(self, name):
        raise AttributeError(f"the bit generator of `rng` has no {name}. Draw from `rng` directly")

    def spawn(self, n_children):
        raise TypeError("`rng` cannot spawn others. Draw from it directly")


def why_no_string(result, i64 n):
    """Return what is wrong with an operator's result and the fix, or None if it is an offspring."""
    if result is None:
        return "returned None. Return the offspring, even if you changed the array in place"
    try:
        bits = np.asarray(result)
    except (TypeError, ValueError):
        bits = None
    if bits is None or bits.dtype.kind not in "biuf" or bits.ndim != 1:
        shape = getattr(result, "shape", ())
        what = f"an array of shape {shape}" if len(shape) > 1 else f"{result!r:.80}"
        return f"returned {what}, not one array of n = {n} 0s and 1s"
    if len(bits) != n:
        return f"returned {len(bits)} entries, but n = {n}. Return the whole offspring"
    wrong = (bits != 0) & (bits != 1)
    if wrong.any():
        position = wrong.argmax()
        return (
            f"returned {bits[position]} at position {position}, where only 0 and 1 may stand. "
            "To flip bits, write 1 - x or x ^ 1"
        )
    return None


cdef class Operator(UserFunction):
    def __init__(self, function, str role, i64 n, compile=None):
        self.function, self.role, self.n, self.compile = function, role, n, compile
        self.arrays = np.zeros((4, n), np.int64)
        self.entries = <i64*><size_t>self.arrays.ctypes.data
        bits = SplitMix()
        self.generator = np.random.Generator(bits)
        self.source = <BitSource*>PyCapsule_GetPointer(bits.capsule, "BitGenerator")
        self.state = <word*>self.source.state

    cdef i64 call(
        self, const word* x, const word* parent, Population population, word seed, int* flips
    ) except -1 nogil:
        cdef const int* surplus = population.surplus()
        cdef i64* offspring = self.entries + 3 * self.n
        cdef i64 i, count = 0
        self.size = population.size
        if self.native != NULL:
            self.write(x, parent, surplus, seed)
        if self.native == NULL or self.native(
            self.entries, self.n, self.size, self.source, offspring
        ):
            self.write(x, parent, surplus, seed)  # failed machine code may have changed the rows
            with gil:
                self.call_python()
        for i in range(self.n):
            flips[count] = <int>i
            count += offspring[i] != bit_at(x, i)
        return count

    cdef void write(
        self, const word* x, const word* parent, const int* surplus, word seed
    ) noexcept nogil:
        """Write the three rows of arguments, and seed the generator."""
        cdef i64* entries = self.entries
        cdef i64 i, n = self.n, size = self.size
        self.state[0] = seed
        for i in range(n):
            entries[i], entries[n + i] = bit_at(x, i), bit_at(parent, i)
            entries[2 * n + i] = (size + surplus[i]) >> 1

    cdef int call_python(self) except -1:
        """Call the function through Python, and ask for its machine code after the first call.

        A call that failed as machine code is repeated here, which reports what went wrong.
        """
        x, parent, ones = self.arrays[:3].copy()  # the function may keep or change them
        try:
            if self.role == "repair":
                result = self.function(x, parent, ones, self.size)
            else:
                result = self.function(x, ones, self.size, self.generator)
        except (Exception, SystemExit) as error:
            raise self.failure(f"raised {type(error).__name__}: {error}") from error
        fault = why_no_string(result, self.n)
        if fault is not None:
            raise self.failure(fault)
        self.arrays[3] = result
        if self.compile is not None:
            self.native = <Native>self.machine_code()
        return 0

    cdef object failure(self, str what):
        """Return a FunctionError that names the last input."""
        given = "".join(map(str, self.arrays[0, :SHOWN])) + "..." * (self.n > SHOWN)
        return FunctionError(what, given, self.role, self.function)
