# The contract of a generational algorithm, which is a survival rule for generational.pyx.
#
# Rows [0, mu) of the population hold the members, and rows [mu, 2 mu) the offspring. A rule must
# define `select`, which names who goes, with `dismiss`, and who is tied, with `tie`. The loop then
# lets the diversity measure and `ties` remove all but `places` of the tied. It calls `select`
# again while fewer than mu are gone, so each call must make at least one go. The measure judges
# the tied together with all rows that are not gone, after that call's dismissals.
#
# A rule takes its random numbers from the given generator. What it keeps from one call to the next
# belongs in blocks from `allocate(self.memory, size)`, which checkpoints save. A run may pause
# between two calls. A rule that treats the copies of a vector alike can build on grouped.pxd.

cimport cython

from harness._kernels.algorithms.fixed.population cimport FixedPopulation
from harness._kernels.algorithms.fixed.ranking cimport Ranking
from harness._kernels.base.bits cimport i64, load, word
from harness._kernels.base.memory cimport MemoryOwner
from harness._kernels.base.pace cimport Pace
from harness._kernels.base.random cimport Random

# A lower rank is better, and then a greater distance, which is never negative.
cdef struct Standing:
    double distance
    i64 rank


cdef inline word ordinal(Standing standing) noexcept nogil:
    """Return the bits of the distance. It is never negative, so they compare alike, but quicker."""
    return load(<word*>&standing.distance, 0)


cdef inline bint equals(Standing a, Standing b) noexcept nogil:
    return (<word>(a.rank ^ b.rank) | ordinal(a) ^ ordinal(b)) == 0


cdef inline bint beats(Standing a, Standing b) noexcept nogil:
    return a.rank < b.rank + (ordinal(a) > ordinal(b))


cdef class Survival(MemoryOwner):
    cdef FixedPopulation pool
    cdef Ranking ranking
    cdef Pace pace
    cdef i64 mu
    cdef i64 losers  # how many rows of this generation are gone so far
    cdef int* gone   # those rows
    cdef i64 places  # `select` sets how many of the tied may stay
    # Of each row. Only a rule that offers tournaments must fill them; they move with the survivors.
    cdef Standing* standings

    # Allocate what the rule needs. The fields above and the objectives' number are known.
    cdef int prepare(self) except -1

    # Look at the first population, for instance to give it standings.
    cdef int begin(self, Random random) except -1

    # Dismiss or tie some of the rows that are not gone yet, and set `places`. In a generation's
    # first call, and only then, `losers` is 0. Return False. If that first call can take long,
    # it may return True once `pace.spend` does, with nobody dismissed or tied, and is made again.
    cdef int select(self, Random random) except -1 nogil

    # Drop what the rule has cached outside `memory`, since a checkpoint has been loaded.
    cdef void forget(self) noexcept nogil

    # Remove a row outright.
    @cython.final
    cdef void dismiss(self, i64 row) noexcept nogil

    # Return whether a row has been removed in this generation. It looks at all that have.
    @cython.final
    cdef bint is_gone(self, i64 row) noexcept nogil

    # List a row among those that the tie-break chooses from. `pool.tied.count` counts them.
    @cython.final
    cdef void tie(self, i64 row) noexcept nogil

    # Return a row's `pool.problem.objectives` values: maximised, and -inf if infeasible.
    @cython.final
    cdef const double* objectives(self, i64 row) noexcept nogil

    # Return a row's front, from 0. Past the front that fills mu places, it is only higher.
    @cython.final
    cdef i64 rank(self, i64 row) noexcept nogil
