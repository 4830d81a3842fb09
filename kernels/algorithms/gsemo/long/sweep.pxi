# The inner loop of the step engine for long strings. Masks are positions, and a few words about
# each member tell what becomes of most offspring, so that few are ever written out.


cdef enum:
    PADDING = 4   # a string's words are a multiple of this, and so of WIDTH
    FETCH = 20    # events between asking for a string and reading it


cdef class LongSweep(MemoryOwner):
    def __init__(self, Archive archive, Batch batch):
        self.archive, self.batch = archive, batch

    cdef int begin(self) except -1:
        """Take note of a new or a restored archive."""
        raise NotImplementedError("a sweep needs `begin`")

    cdef int play(self, i64 stop) except -1 nogil:
        """Play at least one mask and none from `stop` on.

        End early when an offspring enters the archive, or the target imbalance is reached.
        """
        abort()

    cdef inline void breed(self, word* child, i64 parent, i64 j) noexcept nogil:
        cdef const word* x = self.archive.string(parent)
        cdef lanes part
        cdef i64 w
        if self.batch.sizes[j] > QUICK:
            memmove(child, x, 8 * self.archive.words)
            flip(child, self.batch.spilled + self.batch.offsets[j], self.batch.sizes[j])
            return
        for w in range(self.archive.words // WIDTH):
            mutate_lanes(&part, x, &self.batch.spots[0][j], w * WIDTH)
            memcpy(child + w * WIDTH, &part, sizeof(lanes))

    @cython.final
    cdef int play_fully(self, i64 j, i64 parent, i64 rival) except -1 nogil:
        """Make and offer the offspring of mask j (lines 5 to 10 of Algorithm 1).

        The rival may be OPEN. Return whether the sweep must end.
        """
        self.archive.apply_tie_rule(self.batch.picks[j])
        if rival == OPEN:
            self.breed(self.archive.child, parent, j)
            rival = self.archive.look_up(parent)
            if rival == OPEN:
                self.archive.offer(parent)
                self.archive.refresh_balance()
                return True
            if rival == DOMINATED:
                return False
        if not self.archive.counting:
            if self.archive.favoured:
                self.breed(self.archive.string(rival), parent, j)
        elif rival != parent:
            self.breed(self.archive.child, parent, j)
            self.archive.contest(self.archive.child, rival, 0, self.archive.words)
        else:
            self.archive.settle(rival, self.batch.read_positions(j, self.archive.flips))
        return self.archive.balance.total == self.archive.target
