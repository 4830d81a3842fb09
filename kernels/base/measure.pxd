# The contract of a diversity measure. Less is better.
#
# A measure is a function of the positions' imbalances that never falls when one of them rises. It
# must define `gain`, which GSEMO asks about two strings, and `narrow`, which the algorithms of
# fixed size ask about many. Both must tie exactly where the measure does.
#
# Any other function of the ones at each position sets `opaque`, and defines `compare` in place of
# `gain`. If it cannot define `narrow` either, it sets `pairwise`, which is far slower.
#
# A sum over the positions may also set `additive` and define `term`, for the sparse engines.

from harness._kernels.base.bits cimport i64, low_zeros, word
from harness._kernels.base.tied cimport Tied

# Some of the positions in which an offspring differs from its rival: bit j is position first + j.
# If it wins, the imbalance falls by 2 at those in `lower`, and rises by 2 at those in `higher`.
cdef struct Part:
    i64 first
    word differ, lower, higher


cdef inline i64 take_imbalance(word* bits, const int* surplus) noexcept nogil:
    """Clear the lowest of the bits, and return the imbalance at its position."""
    cdef int s = surplus[low_zeros(bits[0])]
    bits[0] &= bits[0] - 1
    return max(s, -s)


cdef class Measure:
    cdef readonly bint blind  # whether it tells no two populations apart
    # Unless some imbalance of at least `steep` falls, a change that raises more imbalances
    # than it lowers must be for the worse. 2 fits any measure, and 4 any convex one.
    cdef int steep
    cdef bint linear  # whether only the numbers of imbalances that fall and rise matter
    # Whether a change is for the worse if it raises some imbalance past all that it lowers.
    cdef bint lexical
    cdef readonly bint opaque  # whether only `compare` can judge a change
    cdef bint pairwise  # whether `compare` must also do the work of `narrow`
    cdef readonly bint additive  # whether it is the sum of `term` over the positions

    # Return what a position adds to the measure if so many of `size` members have a 1 there.
    # Only differences at one size count, so it may wrap around. n of them must fit an i64.
    cdef word term(self, i64 ones, i64 size) noexcept nogil

    # Return a number above 0 if the change is for the better, below if worse, and else 0.
    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus, i64 size) noexcept nogil

    # Find those without whom the population is best, by `tied.keep_most_typical` or its like.
    cdef int narrow(self, Tied tied) except -1 nogil

    # Optional: keep `tied.sums` true, now that the offspring of a steady list is to take this row.
    cdef void follow_replacement(self, Tied tied, i64 row) noexcept nogil

    # Return the sign of the gain if the child replaces the rival, one of `size` members.
    cdef int compare(
        self, const word* child, const word* rival, const int* surplus, i64 n, i64 size
    ) except -2 nogil
