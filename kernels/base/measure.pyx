"""The base class of diversity measures. By default a measure finds all populations equally good."""

from libc.stdint cimport INT32_MAX


cdef class Measure:
    def __init__(self, int steep=2, bint linear=False, bint blind=False):
        self.steep, self.linear, self.blind = INT32_MAX if linear else steep, linear, blind
        self.additive = blind

    cdef word term(self, i64 ones, i64 size) noexcept nogil:
        return 0

    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus, i64 size) noexcept nogil:
        return 0

    cdef int narrow(self, Tied tied) except -1 nogil:
        raise NotImplementedError("a measure needs `narrow`")

    cdef void follow_replacement(self, Tied tied, i64 row) noexcept nogil:
        pass

    cdef int compare(
        self, const word* child, const word* rival, const int* surplus, i64 n, i64 size
    ) except -2 nogil:
        raise NotImplementedError("an opaque measure needs `compare`")
