# On LOTZ and LOTZ_k, the parent's edges and the outermost flips give the offspring's fitness,
# unless an edge flips. Ties never change edges, so the rivals of a whole batch are found first.


@cython.final
cdef class LotzSweep(LongSweep):
    cdef uint32_t* edges  # LO in the low half, and n - TZ in the high one
    cdef int parents[BATCH + FETCH]
    cdef int rivals[BATCH + FETCH]
    cdef int pivots[BATCH + FETCH]  # where the lexical screen will probably find the largest rise
    cdef unsigned char alive[BATCH + 64]  # whether the rival is other than DOMINATED
    cdef list storage
    cdef i64 room
    cdef word* higher  # scratch strings
    cdef word* calm

    def __init__(self, Archive archive, Batch batch):
        LongSweep.__init__(self, archive, batch)
        self.higher = <word*>allocate(self.memory, 8 * archive.words)
        self.calm = <word*>allocate(self.memory, 8 * archive.words)

    cdef int begin(self) except -1:
        cdef i64 member
        if self.room < self.archive.capacity:
            self.room, self.storage = self.archive.capacity, []
            self.edges = <uint32_t*>allocate(self.storage, 4 * self.room)
        for member in range(self.archive.size):
            self.store_edges(member)
        return 0

    cdef int follow_entry(self) except -1 nogil:
        """Update the edges of the members that the last entry to the archive has renumbered."""
        cdef i64 j
        if self.room < self.archive.capacity:
            with gil:
                return self.begin()
        for j in range(self.archive.changes):
            if self.archive.changed[j] < self.archive.size:
                self.store_edges(self.archive.changed[j])
        return 0

    cdef inline void store_edges(self, i64 member) noexcept nogil:
        cdef const double* f = self.archive.vector(member)
        self.edges[member] = <uint32_t>f[0] | <uint32_t>(self.archive.problem.n - f[1]) << 16

    cdef void find_rivals(self, i64 start, i64 stop) noexcept nogil:
        """Find the parent and the rival of each mask in [start, stop).

        Short loops let the CPU overlap many cache misses, and compilers vectorise the rest.
        """
        cdef Shape shape = self.archive.shape
        cdef const int* slots = self.archive.slots
        cdef const word* picks = self.batch.picks
        cdef const int* spots = &self.batch.spots[0][0]
        cdef const uint32_t* edges = self.edges
        cdef int* parents = self.parents
        cdef int cells[BATCH]
        cdef int others[BATCH]  # the slot, where there is no cell
        cdef uint32_t old[BATCH]
        cdef Edges was
        cdef int first, last, lo, end, f, rival, k = <int>shape.k, row = <int>shape.depth + 1
        cdef int n = <int>shape.n
        cdef i64 j, size = self.archive.size
        for j in range(start, stop):
            parents[j] = <int>below(picks[j], size)
            old[j] = edges[parents[j]]
        for j in range(start, stop):
            first = last = spots[j]
            for f in range(1, QUICK):
                first = <int>min(<uint32_t>first, <uint32_t>spots[f * BATCH + j])
                last = max(last, spots[f * BATCH + j])
            was = Edges(old[j] & 0xFFFF, old[j] >> 16)
            self.pivots[j] = first + 1 if first + last < n else last - 1
            lo, end = min(first, was.lo), max(last + 1, was.end)
            rival = parents[j] if end - lo == was.end - was.lo else DOMINATED
            others[j] = OPEN if (first == was.lo) | (last + 1 == was.end) else rival
            cells[j] = 1 + lo * row + end - lo if (end - lo <= k) & (others[j] == DOMINATED) else 0
        for j in range(start, stop):
            self.rivals[j] = slots[cells[j]]
        for j in range(start, stop):
            self.rivals[j] = self.rivals[j] if cells[j] != NO_CELL else others[j]
            self.alive[j] = self.rivals[j] != DOMINATED
        memset(self.alive + stop, 0, 64)

    cdef int play(self, i64 stop) except -1 nogil:
        cdef i64 words = self.archive.words
        if words == PADDING:
            return self.play_words(stop, PADDING)
        if words == 2 * PADDING:
            return self.play_words(stop, 2 * PADDING)
        return self.play_words(stop, words)

    cdef inline int play_words(self, i64 stop, i64 words) except -1 nogil:
        if self.archive.measure.blind:
            return self.play_ties(stop, words, BLIND)
        if self.archive.keeps_levels:
            return self.play_ties(stop, words, LEXICAL)
        if self.archive.measure.linear:
            return self.play_ties(stop, words, FLAT)
        return self.play_ties(stop, words, CONVEX)

    cdef inline int play_ties(self, i64 stop, i64 words, int screen) except -1 nogil:
        cdef const word* strings = self.archive.strings
        cdef const word* signs = self.archive.balance.signs
        cdef const word* rows = self.archive.balance.levels.rows if screen == LEXICAL else NULL
        cdef const int* next = self.archive.balance.levels.next if screen == LEXICAL else NULL
        cdef const int* sizes = self.batch.sizes
        cdef const int* spots = &self.batch.spots[0][0]
        cdef const word* parent
        cdef const word* rival
        cdef word calm[2 * PADDING]
        cdef word higher[2 * PADDING]
        cdef bint passes, short = words <= 2 * PADDING
        cdef i64 j, first = self.batch.next
        cdef word waiting
        self.find_rivals(first, stop)
        for j in range(first, first + FETCH):
            self.fetch(strings, j, words)
        while first < stop:
            waiting = gather_flags(self.alive + first)
            while waiting:
                j = first + take_lowest(&waiting)
                self.fetch(strings, j + FETCH, words)
                if screen == LEXICAL:
                    prefetch(rows + next[self.pivots[j + FETCH]] * words)
                parent, rival = strings + self.parents[j] * words, strings + self.rivals[j] * words
                if screen == BLIND or not short and rival == parent:
                    passes = True
                elif screen == LEXICAL:
                    passes = long_may_win_lexically(
                        parent, spots + j, rival, signs, words, rows, next,
                        &calm[0] if short else self.calm, &higher[0] if short else self.higher,
                    )
                else:
                    passes = long_may_win(
                        parent, spots + j, rival, signs, words, screen == FLAT, -1
                    )
                if rarely(passes | (self.rivals[j] == OPEN) | (sizes[j] > QUICK)):
                    if self.play_tie(j, self.parents[j], self.rivals[j]):
                        self.batch.next = j + 1
                        return self.follow_entry()
            first += 64
        self.batch.next = stop
        return 0

    cdef inline void fetch(self, const word* strings, i64 j, i64 words) noexcept nogil:
        cdef i64 line
        for line in range(min((words + 7) >> 3, 4)):
            prefetch(strings + self.parents[j] * words + 8 * line)
            prefetch(strings + self.rivals[j] * words + 8 * line)

    cdef inline int play_tie(self, i64 j, i64 parent, i64 rival) except -1 nogil:
        """Do what `play_fully` does, with a short cut for one flip that keeps the fitness."""
        if (rival != parent) | (self.batch.sizes[j] > 1):
            return self.play_fully(j, parent, rival)
        self.archive.apply_tie_rule(self.batch.picks[j])
        self.archive.settle_one(rival, self.batch.spots[0][j])
        return self.archive.balance.total == self.archive.target
