"""The base class of mutations, and the distributions of flips from which offspring are made."""

from harness._kernels.base.batch cimport QUICK
from harness._kernels.base.distribution cimport tabulated

import numpy as np


cdef class Mutation:
    def __init__(self, flip_counts=None):
        self.flip_counts = flip_counts

    cdef i64 draw(
        self, const word* parent, Population population, Random random, int* flips
    ) except -1 nogil:
        raise NotImplementedError("a mutation needs flip counts or `draw`")


cdef class Variation:
    def __init__(self, Mutation mutation not None, double crossover=0.0, Operator repair=None):
        if not 0 <= crossover <= 1:
            raise ValueError("crossover must lie between 0 and 1")
        self.mutation, self.crossover, self.repair = mutation, crossover, repair
        self.uniform = mutation.flip_counts is not None and repair is None
        if mutation.flip_counts is not None and repair is not None:
            self.before_repair = tabulated(mutation.flip_counts)
        self.only_masks = self.uniform and crossover == 0
        # Any other variation is asked in every iteration, as if it always flipped one bit.
        self.flip_counts = mutation.flip_counts if self.uniform else [0.0, 1.0]
        weights = [0.0, *self.flip_counts[1:], *[0.0] * QUICK]
        self.any_flip = min(1.0, np.sum(weights))
        self.some_flips = tabulated(weights)
        self.counts = tabulated([1 - self.any_flip, *weights[1:]])

    cdef int mutate(
        self, word* x, const word* parent, Population population, Random random
    ) except -1 nogil:
        cdef int* flips = population.flips
        cdef i64 count
        if self.before_repair is None:
            count = self.mutation.draw(x, population, random, flips)
        else:
            count = self.before_repair.value(random.next())
            random.choose(count, population.problem.n, flips, population.taken)
        flip(x, flips, count)
        if self.repair is not None:
            flip(x, flips, self.repair.call(x, parent, population, 0, flips))
        return 0
