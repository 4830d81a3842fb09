"""A mutation given as a function f(parent, ones, size, rng) of the user's."""

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.operator cimport Operator
from harness._kernels.base.population cimport Population
from harness._kernels.base.random cimport Random
from harness._kernels.base.variation cimport Mutation


cdef class UserMutation(Mutation):
    cdef Operator function

    def __init__(self, Operator function not None):
        self.function = function

    cdef i64 draw(
        self, const word* parent, Population population, Random random, int* flips
    ) except -1 nogil:
        return self.function.call(parent, parent, population, random.next(), flips)
