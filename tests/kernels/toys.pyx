"""Small components that use the general interfaces, which no built-in one needs yet."""

from libc.math cimport INFINITY

from harness._kernels.algorithms.fixed.survival cimport Survival
from harness._kernels.base.bits cimport bit_at, count_ones, i64, word, words_for
from harness._kernels.base.population cimport Population
from harness._kernels.base.problem cimport Problem
from harness._kernels.base.random cimport Random, below
from harness._kernels.base.variation cimport Mutation


cdef class Neighbours(Problem):
    """A problem that counts the ones and the unequal neighbours, and keeps both as its state."""

    cdef readonly i64 updates, evaluations

    def __init__(self, i64 n):
        Problem.__init__(self, n, 2)
        self.state_bytes = 16

    cdef int evaluate(self, const word* x, void* state) except -1 nogil:
        cdef i64* counts = <i64*>state
        cdef i64 i
        self.evaluations += 1
        counts[0], counts[1] = count_ones(x, words_for(self.n)), 0
        for i in range(1, self.n):
            counts[1] += bit_at(x, i) != bit_at(x, i - 1)
        self.fitness[0], self.fitness[1] = counts[0], counts[1]
        return 0

    cdef int update(self, const word* x, void* state, const int* flips, i64 count) except -1 nogil:
        cdef i64* counts = <i64*>state
        cdef i64 j, i
        self.updates += 1
        for j in range(count):
            i = flips[j]
            counts[0] += 2 * bit_at(x, i) - 1
            if i > 0 and not (j > 0 and flips[j - 1] == i - 1):
                counts[1] += 1 if bit_at(x, i) != bit_at(x, i - 1) else -1
            if i + 1 < self.n and not (j + 1 < count and flips[j + 1] == i + 1):
                counts[1] += 1 if bit_at(x, i) != bit_at(x, i + 1) else -1
        self.fitness[0], self.fitness[1] = counts[0], counts[1]
        return 0


cdef class Contrary(Mutation):
    """A mutation that flips a bit with chance 1/2 if the majority has its value, else 1/4."""

    cdef i64 draw(
        self, const word* parent, Population population, Random random, int* flips
    ) except -1 nogil:
        cdef const int* surplus = population.surplus()
        cdef i64 i, count = 0
        for i in range(population.problem.n):
            if below(random.next(), 2 if surplus[i] * (2 * bit_at(parent, i) - 1) > 0 else 4) == 0:
                flips[count] = <int>i
                count += 1
        return count


cdef class OneByOne(Survival):
    """A survival rule that removes one of those with the least sum of objectives in each round."""

    cdef int select(self, Random random) except -1 nogil:
        cdef double least = INFINITY
        cdef i64 row
        for row in range(2 * self.mu):
            if not self.is_gone(row):
                least = min(least, self.total(row))
        for row in range(2 * self.mu):
            if not self.is_gone(row) and self.total(row) == least:
                self.tie(row)
        self.places = self.pool.tied.count - 1
        return 0

    cdef double total(self, i64 row) noexcept nogil:
        cdef double total = 0
        cdef i64 i
        for i in range(self.pool.problem.objectives):
            total += self.objectives(row)[i]
        return total
