"""GSEMO on any problem: it makes and judges every offspring that may differ from its parent.

Line numbers refer to the paper's Algorithm 1, which archive.pxd lists.
"""
# build: for each instruction set

cimport cython
from libc.stdint cimport INT32_MAX, uint32_t
from libc.stdlib cimport abort
from libc.string cimport memcpy, memmove, memset

from harness._kernels.algorithms.gsemo.archive cimport DOMINATED, OPEN, SHORT
from harness._kernels.base.balance cimport ONES, STEEP, UNEVEN, WIDE, may_win
from harness._kernels.base.batch cimport BATCH, PLANE, QUICK
from harness._kernels.base.bits cimport (
    AVX512, WIDTH, between, bit, bit_at, bit_length, gather_flags, high_zeros, lanes, leading_ones,
    load_lanes, lone_bit, low_zeros, no_lanes, past_last_one, popcount, popcounts, prefetch, rarely,
    round_up, store_lanes, sum_lanes, take_lowest, used_words, words_for,
)
from harness._kernels.base.cells cimport (
    Edges, counts_locate, lotz_blocks_locate, ones_locate, short_lotz_locate,
)
from harness._kernels.base.distribution cimport tabulated
from harness._kernels.base.measure cimport Measure
from harness._kernels.base.memory cimport Snapshot, allocate
from harness._kernels.base.problem cimport (
    BLOCK_ONES_CELLS, LOTZ_BLOCK_CELLS, LOTZ_CELLS, NO_CELL, NO_CELLS, ONES_CELLS, CellRule, Locate,
    Problem, Shape,
)
from harness._kernels.base.random cimport GOLDEN, below, splitmix
from harness._kernels.base.tie_break cimport INCUMBENT, TieBreak
from harness._kernels.base.variation cimport Variation, cross, flip
from harness._kernels.problems.counting cimport Counting

from harness._kernels.base.distribution import binomials

cdef enum:
    BLOCK = 1024    # the iterations of a block
    MANY_FREE = 24  # with a smaller k, the plain screen is quicker than the lexical one

include "sweep.pxi"
include "word/sweep.pxi"
include "long/sweep.pxi"
include "long/screens.pxi"
include "long/lotz.pxi"
include "long/shortlist.pxi"
include "long/ones.pxi"


cdef object long_sweep(Problem problem, Measure measure):
    """Return the class of the loop for long strings, or None if whole masks are as quick."""
    cdef i64 words = words_for(problem.n)
    if problem.cell_rule == LOTZ_CELLS and problem.n <= 0xFFFF and problem.cells <= INT32_MAX:
        return LotzSweep if words > (SHORT if measure.blind else 2) else None
    if isinstance(problem, Counting):
        return OnesSweep if words > (4 * SHORT if measure.blind else SHORT) else None
    return None


cdef class Step(Run):
    def __init__(self, Problem problem, Variation variation, TieBreak tie_break, start=None):
        cdef i64 words = words_for(problem.n)
        self.sweeps = can_sweep(problem, variation, tie_break.measure)
        sweep_class = long_sweep(problem, tie_break.measure) if self.sweeps else None
        if sweep_class or words == 3:  # the sweeps have loops for 1, 2 and 4 words
            words = round_up(words, PADDING)
        self.archive = Archive(problem, tie_break, words)
        if self.sweeps and problem.cell_rule == LOTZ_CELLS:
            self.archive.keeps_levels = tie_break.measure.lexical and problem.k >= MANY_FREE
            self.archive.keeps_levels &= not has_word_sweep(problem, tie_break.measure)
        elif sweep_class is OnesSweep:
            self.archive.keeps_levels = tie_break.measure.lexical
        Run.__init__(self, self.archive, variation, start)
        self.pace = Pace()
        self.batch = Batch(variation.some_flips, problem.n, 0 if sweep_class else words)
        self.long = sweep_class(self.archive, self.batch) if sweep_class else None
        cdef double flips = variation.any_flip, crosses = variation.crossover
        self.event_types = tabulated(
            [(1 - crosses) * flips, crosses * flips, crosses * (1 - flips)]
        )
        event_rate = min(1.0, flips + crosses * (1 - flips))
        self.block_events = tabulated(binomials(BLOCK, [event_rate], [1]))

    cdef int begin(self) except -1:
        self.archive.fill(self)
        if self.long is not None:
            self.long.begin()
        self.batch.next = BATCH
        self.open_block(0)
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        state.carry(&self.origin, 8)
        state.number(&self.events, 0, BLOCK)
        state.number(&self.played, 0, self.events)
        state.carry(&self.placement, 8)
        if self.long is not None and state.loading:
            self.long.begin()
        return self.batch.save_or_load(state)

    cdef void open_block(self, i64 origin) noexcept nogil:
        """Begin the block after `origin` iterations, and draw its number of events."""
        self.origin, self.played = origin, 0
        self.events = self.block_events.bisect(self.random.next(), BLOCK + 1)
        self.placement = self.random.next()

    cdef (i64, i64) place_events(self, i64 iterations, i64 events) noexcept nogil:
        """Return the block's iterations and events at the time that either reaches its bound."""
        cdef i64 passed = 0, seen = 0
        cdef word u
        while passed < iterations and seen < events:
            u = splitmix(self.placement + <word>passed * GOLDEN)
            seen += below(u, BLOCK - passed) < self.events - seen
            passed += 1
        return passed, seen

    cdef int play(self, i64 limit) except -1 nogil:
        cdef i64 last, first
        cdef bint met_milestone
        self.pace.begin()
        while True:
            last = self.events
            if limit < self.origin + BLOCK:
                last = self.place_events(limit - self.origin, BLOCK)[1]
            while self.played < last:
                if self.batch.next == BATCH:
                    self.batch.refill(self.random)
                first = self.batch.next
                met_milestone = self.play_batch(min(<i64>BATCH, first + last - self.played))
                self.played += self.batch.next - first
                if met_milestone:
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
        """Return the iteration of the last event."""
        return self.origin + self.place_events(BLOCK, self.played)[0]

    cdef int play_batch(self, i64 stop) except -1 nogil:
        """Play at least one mask and none from `stop` on. Return True at a milestone."""
        cdef i64 j = self.batch.next
        if self.long is not None:
            self.long.play(stop)
            return self.at_milestone()
        if self.sweeps:
            j = sweep(self.archive, self.batch, stop)
        if j == stop:
            self.batch.next = stop
            return False
        if j < 0:  # mask -1 - j has reached the target imbalance
            self.batch.next = -j
            return True
        return self.play_event(j)

    cdef int play_event(self, i64 j) except -1 nogil:
        """Play one iteration with mask j (lines 4 to 10). Return True at a milestone."""
        cdef i64 parent = below(self.batch.picks[j], self.archive.size)
        self.breed(parent, j)
        self.batch.next = j + 1
        self.archive.apply_tie_rule(self.batch.picks[j])
        self.archive.offer(parent)
        self.archive.refresh_balance()
        return self.at_milestone()

    cdef inline int breed(self, i64 parent, i64 j) except -1 nogil:
        cdef word* child = self.archive.child
        cdef i64 mate, event_type = FLIPS, words = self.archive.words
        if self.variation.crossover > 0:
            event_type = self.event_types.value(self.random.next())
        memcpy(child, self.archive.string(parent), 8 * words)
        if event_type != FLIPS:
            mate = below(self.random.next(), self.archive.size)
            cross(self.random, child, self.archive.string(mate), words)
        if not self.variation.uniform:
            return self.variation.mutate(
                child, self.archive.string(parent), self.archive, self.random
            )
        if event_type != CROSSES:
            mutate(child, child, self.batch.masks + j, words)
        return 0
