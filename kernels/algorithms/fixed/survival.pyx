"""The base class of survival rules, with the methods through which a rule sees a generation."""

cimport cython


cdef class Survival(MemoryOwner):
    cdef int prepare(self) except -1:
        return 0

    cdef int begin(self, Random random) except -1:
        return 0

    cdef int select(self, Random random) except -1 nogil:
        raise NotImplementedError("a survival rule needs `select`")

    cdef void forget(self) noexcept nogil:
        pass

    @cython.final
    cdef void dismiss(self, i64 row) noexcept nogil:
        self.gone[self.losers] = <int>row
        self.losers += 1

    @cython.final
    cdef bint is_gone(self, i64 row) noexcept nogil:
        cdef i64 j
        for j in range(self.losers):
            if self.gone[j] == row:
                return True
        return False

    @cython.final
    cdef void tie(self, i64 row) noexcept nogil:
        self.pool.tied.rows[self.pool.tied.count] = <int>row
        self.pool.tied.count += 1

    @cython.final
    cdef const double* objectives(self, i64 row) noexcept nogil:
        return self.pool.vectors.key(self.pool.vector_ids[row]) + 1

    @cython.final
    cdef i64 rank(self, i64 row) noexcept nogil:
        return self.pool.vectors.entries[self.pool.vector_ids[row]].rank
