# The total Hamming distance, which is (n * size^2 - the sum of squared imbalances) / 4.

cdef class Hamming(Measure):
    def __init__(self):
        Measure.__init__(self, steep=4)

    cdef bint accepts(self, const int* before, const int* after, i64 count) noexcept nogil:
        cdef i64 j, change = 0
        for j in range(count):
            change += <i64>(after[j] - before[j]) * (after[j] + before[j])
        return change <= 0


MEASURES["hamming"] = Hamming
