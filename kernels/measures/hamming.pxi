# The total Hamming distance, which is (n * size^2 - the sum of squared imbalances) / 4.

cdef class Hamming(Measure):
    def __init__(self):
        Measure.__init__(self, steep=4)

    cdef i64 gain(self, const Part* parts, i64 count, const int* surplus) noexcept nogil:
        cdef i64 j, gain = 0
        cdef word bits
        for j in range(count):
            bits = parts[j].lower
            while bits:
                gain += take_imbalance(&bits, surplus + parts[j].first) - 1
        for j in range(count):
            bits = parts[j].higher
            while bits and gain >= 0:
                gain -= take_imbalance(&bits, surplus + parts[j].first) + 1
        return gain

    cdef int narrow(self, Tied tied) except -1 nogil:
        tied.keep_most_typical(tied.tally.sizes, tied.tally.imbalances())
        return 0


MEASURES["hamming"] = Hamming
