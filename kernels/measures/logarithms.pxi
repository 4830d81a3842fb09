# Logarithms to base 2 in fixed point, from integer arithmetic alone.
#
# Only those of primes are rounded, and any other is the sum over its factors. So log(ab) is exactly
# log(a) + log(b), and two entropies that are equal on paper are equal here.

cdef enum:
    REMEMBERED = 1 << 18


cdef word binary_logarithm(word k) noexcept nogil:
    """Return the logarithm of k with 58 bits after the point, one from each squaring."""
    cdef word result = 63 - high_zeros(k), x = k << high_zeros(k), carry
    cdef int _
    for _ in range(58):  # x / 2^63 lies in [1, 2)
        x = high_product(x, x)
        carry = x >> 63
        result, x = 2 * result + carry, x << (1 - carry)
    return result


@cython.final
cdef class Logarithms(MemoryOwner):
    """A table that fills itself as it is asked."""

    cdef int dropped  # of the 58 bits
    cdef word* table

    def __init__(self, int bits):
        self.dropped = 58 - bits
        self.table = <word*>allocate(self.memory, 8 * REMEMBERED)

    cdef inline word log(self, i64 k) noexcept nogil:
        """Return the logarithm of k, and 0 for 0."""
        if k < REMEMBERED and (self.table[k] or k < 2):
            return self.table[k]
        return self.work_out(k)

    cdef inline word times_log(self, i64 k) noexcept nogil:
        return <word>k * self.log(k)

    cdef word work_out(self, i64 k) noexcept nogil:
        cdef i64 factor = 2
        cdef word result
        while factor * factor <= k and k % factor:
            factor += 1
        if factor * factor <= k:
            result = self.log(factor) + self.log(k // factor)
        else:
            result = (binary_logarithm(k) + bit(self.dropped - 1)) >> self.dropped
        if k < REMEMBERED:
            self.table[k] = result
        return result
