# How an offspring is made: now and then a uniform crossover with a mate, then a mutation, and
# perhaps a repair.
#
# The contract of a mutation has two forms.
#   - If it flips uniform positions whatever the parent, it needs no kernel of its own. It passes
#     the chance of each number of flips to `Mutation`, and every fast path is open to it.
#   - Else it subclasses `Mutation` and defines `draw`. That must take all its random numbers from
#     the given generator, change no string, and keep no state from one call to the next.

cimport cython

from harness._kernels.base.bits cimport TWO_53, bit, i64, word
from harness._kernels.base.distribution cimport Distribution
from harness._kernels.base.operator cimport Operator
from harness._kernels.base.population cimport Population
from harness._kernels.base.random cimport Random


cdef class Mutation:
    cdef readonly object flip_counts  # the chance of 0, 1, 2, ... flips, or None with `draw`

    # Write the distinct positions to flip, and return their number. There is room for n.
    #
    # After a crossover, `parent` is its result. The population has `problem.n`, `size`,
    # `string(i)` and `surplus()`, without any offspring that is yet to be judged.
    cdef i64 draw(
        self, const word* parent, Population population, Random random, int* flips
    ) except -1 nogil


@cython.final
cdef class Variation:
    cdef Mutation mutation
    cdef Operator repair  # or None
    cdef readonly bint uniform  # whether masks can be drawn before their parents are known
    cdef bint only_masks  # whether it is uniform and never crosses, as the fast paths require
    cdef object flip_counts
    cdef readonly double crossover
    cdef double any_flip  # the chance that a mutation flips at least one bit
    cdef Distribution counts     # of the flips
    cdef Distribution some_flips  # the same, given that there is one: what a `Batch` draws from
    cdef Distribution before_repair  # the flips of a uniform mutation that is repaired, or None

    # Mutate and repair x, if the variation is not uniform. `parent` is the member it came from.
    cdef int mutate(
        self, word* x, const word* parent, Population population, Random random
    ) except -1 nogil

    cdef inline bint crosses(self, Random random) noexcept nogil:
        """Draw whether the next offspring is made by crossover."""
        return self.crossover > 0 and <i64>(random.next() >> 11) < self.crossover * TWO_53


cdef inline void cross(Random random, word* child, const word* mate, i64 words) noexcept nogil:
    """Give the child each bit of the mate with probability 1/2."""
    cdef i64 w
    for w in range(words):
        child[w] ^= (child[w] ^ mate[w]) & random.next()


cdef inline void flip(word* child, const int* flips, i64 count) noexcept nogil:
    cdef i64 j
    for j in range(count):
        child[flips[j] >> 6] ^= bit(flips[j])
