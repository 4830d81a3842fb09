# The step engine: every offspring that may differ from its parent is made and judged.
#
# Time passes in blocks. One draw gives the number of iterations in a block that cross or flip
# (its events). Which iterations those are matters only at a milestone or a limit; then they
# are placed uniformly, from a seed that the block drew in any case.

cdef enum:
    BLOCK = 1024

# What an event does to its parent.
cdef enum:
    FLIPS, CROSSES_AND_FLIPS, CROSSES


cdef inline word splitmix(word z) noexcept nogil:
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ z >> 27) * 0x94D049BB133111EBULL
    return z ^ z >> 31


@cython.final
cdef class Step(Run):
    cdef Archive archive
    cdef Batch batch
    cdef bint sweeps     # whether a loop can settle events by the table of cells
    cdef LongSweep long  # None unless it suits the setting
    cdef Distribution block_events, kinds
    cdef i64 origin  # iterations before this block
    cdef i64 events, played
    cdef word placement
    cdef Pace pace

    version = 1  # of the random stream

    def __init__(self, Problem problem, Variation variation, TieBreak tie_break, start=None):
        cdef i64 words = words_for(problem.n)
        self.sweeps = problem.cells > 1 and not (variation.crossover or tie_break.measure.opaque)
        kind = long_sweep(problem, tie_break.measure) if self.sweeps else None
        if kind or words == 3:
            words += -words & PADDING - 1
        self.archive = Archive(problem, tie_break, words)
        # With few free bits, the plain screen is the quicker one.
        self.archive.keeps_levels = (
            self.sweeps and problem.has_phases and tie_break.measure.lexical and problem.k >= 24
        )
        Run.__init__(self, self.archive, variation, start)
        self.pace = Pace()
        self.batch = Batch(variation.some_flips, problem.n, 0 if kind else words)
        self.long = kind and kind(self.archive, self.batch)
        cdef double flips = variation.any_flip, crosses = variation.crossover
        self.kinds = tabulated([(1 - crosses) * flips, crosses * flips, crosses * (1 - flips)])
        self.block_events = tabulated(binomial(BLOCK, min(1.0, flips + crosses * (1 - flips))))

    cdef int begin(self) except -1:
        self.archive.fill(self)
        if self.long is not None:
            self.long.begin()
        self.batch.next = BATCH
        self.open_block(0)
        return 0

    cdef int transfer(self, Snapshot state) except -1:
        state.carry(&self.origin, 8)
        state.number(&self.events, 0, BLOCK)
        state.number(&self.played, 0, self.events)
        state.carry(&self.placement, 8)
        if self.long is not None and state.loading:
            self.long.begin()
        return self.batch.transfer(state)

    cdef void open_block(self, i64 origin) noexcept nogil:
        self.origin, self.played = origin, 0
        self.events = self.block_events.value(self.random.next())
        self.placement = self.random.next()

    cdef (i64, i64) walk(self, i64 iterations, i64 events) noexcept nogil:
        """The iterations and events of the block when either first reaches its bound."""
        cdef i64 passed = 0, seen = 0
        cdef word u
        while passed < iterations and seen < events:
            u = splitmix(self.placement + <word>passed * 0x9E3779B97F4A7C15ULL)
            seen += below(u, BLOCK - passed) < self.events - seen
            passed += 1
        return passed, seen

    cdef int play(self, i64 limit) except -1 nogil:
        cdef i64 last, first
        cdef bint news
        self.pace.begin()
        while True:
            last = self.events
            if limit < self.origin + BLOCK:
                last = self.walk(limit - self.origin, BLOCK)[1]
            while self.played < last:
                if self.batch.next == BATCH:
                    self.batch.refill(self.random)
                first = self.batch.next
                news = self.play_batch(min(<i64>BATCH, first + last - self.played))
                self.played += self.batch.next - first
                if news:
                    self.record(self.now())
                    return 0
                if self.pace.spend(self.batch.next - first):
                    self.iterations = self.now()
                    return 0
            if limit <= self.origin + BLOCK:
                self.iterations = limit
                return 0
            self.open_block(self.origin + BLOCK)
            if self.pace.spend(1):
                self.iterations = self.origin
                return 0

    cdef i64 now(self) noexcept nogil:
        """The iteration of the last event."""
        return self.origin + self.walk(BLOCK, self.played)[0]

    cdef int play_batch(self, i64 stop) except -1 nogil:
        """Play at least one mask and none from `stop` on. Say if the last met a milestone."""
        cdef i64 j = self.batch.next
        if self.long is not None:
            self.long.play(stop)
            return self.at_milestone()
        if self.sweeps:
            j = sweep(self.archive, self.batch, stop)
        if j == stop:
            self.batch.next = stop
            return False
        if j < 0:
            self.batch.next = -j
            return True
        return self.play_event(j)

    cdef int play_event(self, i64 j) except -1 nogil:
        """Lines 4 to 10 with mask j. Say if that met a milestone."""
        cdef i64 parent = below(self.batch.picks[j], self.archive.size)
        self.breed(parent, j)
        self.batch.next = j + 1
        self.archive.toss(self.batch.picks[j])
        self.archive.offer(parent)
        self.archive.freshen()
        return self.at_milestone()

    cdef inline void breed(self, i64 parent, i64 j) noexcept nogil:
        cdef word* child = self.archive.child
        cdef i64 mate, kind = FLIPS, words = self.archive.words
        if self.variation.crossover > 0:
            kind = self.kinds.value(self.random.next())
        memcpy(child, self.archive.string(parent), 8 * words)
        if kind != FLIPS:
            mate = below(self.random.next(), self.archive.size)
            cross(self.random, child, self.archive.string(mate), words)
        if kind != CROSSES:
            mutate(child, child, self.batch.masks + j, words)
