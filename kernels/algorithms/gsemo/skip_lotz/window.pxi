# The mutations that the skip engine does not skip, for one group of parents.
# docs/exactness.md has the proof.


cdef class Window(MemoryOwner):
    def __init__(self, i64 n, flip_counts):
        cdef i64 c
        self.n, self.most, self.wanted = n, np.flatnonzero(flip_counts).max(), -1
        self.flip_counts = <double*>allocate(self.memory, 8 * (n + QUICK + 1))
        self.counts = Distribution(n + QUICK + 1)
        self.edge_counts = Distribution(self.most)
        for c in range(1, self.most + 1):
            self.flip_counts[c] = flip_counts[c]
            self.any_flip += self.flip_counts[c]
            if c > 1:
                self.edge_counts.weights[c - 1] = self.flip_counts[c] * c / n
        self.any_edge = self.edge_counts.tabulate(self.most)

    cdef void resize(self, i64 wanted) noexcept nogil:
        """Make the window `wanted` positions wide, or else as wide as the string."""
        if wanted != self.wanted:
            self.wanted = wanted
            self.weigh(min(wanted, self.n))
            # With their void events, the two types together may outnumber all mutations.
            if self.inside + self.edge > self.any_flip:
                self.weigh(self.n)

    cdef void weigh(self, i64 width) noexcept nogil:
        """Set the width, and compute the chance of each type of event for it."""
        cdef double fits = 1  # the chance that c flips all land in the window
        cdef i64 c, size = max(min(self.most, width), <i64>QUICK) + 1
        self.more = 0
        for c in range(1, size):
            fits = fits * (width - c + 1) / (self.n - c + 1) if c <= width else 0
            self.counts.weights[c] = self.flip_counts[c] * fits
            if c > 2:
                self.more += self.counts.weights[c]
        self.width = width
        self.inside = self.counts.tabulate(size)
        self.edge = self.any_edge if width < self.n else 0

    cdef inline int start(self, i64 first) noexcept nogil:
        """Return where the window begins, given the first position that it must hold."""
        return <int>min(max(first, 0), self.n - self.width)
