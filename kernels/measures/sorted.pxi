# The imbalances in descending order, compared lexicographically.

cdef class Sorted(Measure):
    def __init__(self):
        Measure.__init__(self, steep=4)

    cdef bint accepts(self, const int* before, const int* after, i64 count) noexcept nogil:
        # The largest imbalance whose number of positions changes decides.
        cdef int level, change, ceiling = INT32_MAX
        cdef i64 j
        while True:
            level = -1
            for j in range(count):
                level = max(level, before[j] if before[j] < ceiling else -1)
                level = max(level, after[j] if after[j] < ceiling else -1)
            change = 0
            for j in range(count):
                change += (after[j] == level) - (before[j] == level)
            if change != 0 or level < 0:
                return change <= 0
            ceiling = level


MEASURES["sorted"] = Sorted
