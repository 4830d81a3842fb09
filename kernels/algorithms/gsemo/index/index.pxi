# Finds the members that cover a fitness vector, or that it covers, without looking at all of them.
# One vector covers another if it is at least as good in every objective. No member covers another.


cdef enum:
    LEAF = 32  # the most members in a leaf


cdef class Index(MemoryOwner):
    cdef int clear(self) except -1 nogil:
        """Drop all members."""
        abort()

    cdef i64 covering(self, const double* f) noexcept nogil:
        """Return some member that covers f, or -1."""
        abort()

    cdef i64 evict(self, const double* f, int* members) noexcept nogil:
        """Drop and list the members that f covers, and return their number. None may cover f."""
        abort()

    cdef int add(self, const double* f, i64 member) except -1 nogil:
        """Add a member whose fitness neither covers another's nor is covered."""
        abort()

    cdef void rename(self, const double* f, i64 member) noexcept nogil:
        """Give the member with this fitness a new number."""
        abort()
