# The total imbalance.

cdef class Total(Measure):
    def __init__(self):
        Measure.__init__(self, steep=INT32_MAX)  # every imbalance moves by 2 or stays

    cdef bint accepts(self, const int* before, const int* after, i64 count) noexcept nogil:
        cdef i64 j, change = 0
        for j in range(count):
            change += after[j] - before[j]
        return change <= 0


MEASURES["total"] = Total
