# For each size of imbalance, the positions that reach it. They let a screen for a lexical measure
# compare one rise with all that falls, in a few instructions.


cdef class Levels(MemoryOwner):
    def __init__(self, i64 n, i64 words, i64 members):
        cdef i64 position
        self.n, self.words = n, words
        self.rows = <word*>allocate(self.memory, 8 * words * (members // 2 + 2))
        self.next = <int*>allocate(self.memory, 4 * (64 * words + 2)) + 1
        memset(self.rows, 0xFF, 8 * words)
        for position in range(n):
            self.next[position] = 1

    cdef void follow(self, const int* surplus) noexcept nogil:
        """Move each position to the row of its imbalance, however far that has changed."""
        cdef i64 position
        cdef int imbalance, gap
        for position in range(self.n):
            imbalance = max(surplus[position], -surplus[position])
            gap = imbalance // 2 + 1 - self.next[position]
            while rarely(<uint32_t>(gap + 1) > 2):  # |gap| > 1, and `step` moves only one row
                self.step(position, 2 * (self.next[position] - 1 + (1 if gap > 0 else -1)))
                gap -= 1 if gap > 0 else -1
            self.step(position, imbalance)
