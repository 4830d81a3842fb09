# What a diversity measure must provide.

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
    """A function of the imbalances that never falls when one of them rises. Less is better."""

    cdef readonly bint blind  # whether it tells no two populations apart
    # Unless some imbalance of at least `steep` falls, a change that raises more imbalances
    # than it lowers must be for the worse. 2 fits any measure, and 4 any convex one.
    cdef int steep
    # Whether a change is for the worse if it raises some imbalance past all that it lowers.
    cdef bint lexical
    # An opaque measure is any function of the ones at each position. No screen holds for it,
    # and it has `compare` in place of `gain`.
    cdef readonly bint opaque

    def __init__(self, int steep=2):
        self.steep = steep

    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus) noexcept nogil:
        """Positive if the change is for the better, negative if for the worse, and else 0."""
        return 0

    cdef int narrow(self, Tied tied) except -1 nogil:
        """Find those without whom the population is best, by `tied.keep_most_typical`."""
        with gil:
            raise NotImplementedError("a measure needs `narrow`")

    cdef int compare(
        self, const word* child, const word* rival, const int* surplus, i64 n, i64 size
    ) except -2 nogil:
        """The sign of the gain if the child replaces the rival, one of `size` members."""
        with gil:
            raise NotImplementedError("an opaque measure needs `compare`")
