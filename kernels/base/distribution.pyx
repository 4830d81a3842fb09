"""Builds the threshold tables of discrete distributions, and computes binomial probabilities."""

from harness._kernels.base.bits cimport TWO_64
from harness._kernels.base.memory cimport allocate

import numpy as np


# A weight this far below the largest is 0 to a 64-bit threshold.
cdef double NEGLIGIBLE = 1e-30


cdef class Distribution(MemoryOwner):
    def __init__(self, i64 size):
        self.weights = <double*>allocate(self.memory, 8 * size)
        self.cuts = <word*>allocate(self.memory, 8 * size)

    cdef double tabulate(self, i64 size) noexcept nogil:
        """Make the thresholds of the first `size` weights, and return their sum."""
        cdef double total = 0, partial = 0
        cdef i64 i
        for i in range(size):
            total += self.weights[i]
        self.lowest = 0
        for i in range(size):
            partial += self.weights[i]
            if partial >= total:
                self.cuts[i] = ~<word>0
            else:
                self.cuts[i] = <word>(partial / total * TWO_64)
            self.lowest += self.cuts[i] == 0
        return total


cdef Distribution tabulated(weights):
    """Return the distribution on 0, 1, 2, ... that is proportional to the weights."""
    cdef Distribution table = Distribution(len(weights))
    for i, weight in enumerate(weights):
        table.weights[i] = weight
    table.tabulate(len(weights))
    return table


cdef void add_binomial(double* out, i64 n, double p, double weight) noexcept:
    """Add `weight` times the probabilities of Bin(n, p) to out[0..n].

    Going outwards from the mode avoids both underflow and the C library's `pow`.
    """
    cdef i64 mode = min(<i64>((n + 1) * p), n), i, _
    cdef double mass, total = 0, scale = 0
    for _ in range(2):  # the first pass finds the scale
        mass, i = 1, mode
        while i <= n and mass > NEGLIGIBLE:
            total += mass
            out[i] += mass * scale
            mass = mass * (n - i) * p / ((i + 1) * (1 - p)) if i < n else 0
            i += 1
        mass, i = 1, mode
        while i > 0 and mass > NEGLIGIBLE:
            mass *= i * (1 - p) / ((n - i + 1) * p)
            i -= 1
            total += mass
            out[i] += mass * scale
        scale = weight / total


def binomials(i64 n, rates, weights):
    """Return the probabilities of 0 to n in a mixture of binomial distributions."""
    out = np.zeros(n + 1)
    cdef double* address = <double*><size_t>out.ctypes.data
    for rate, weight in zip(rates, weights):
        add_binomial(address, n, rate, weight)
    return out
