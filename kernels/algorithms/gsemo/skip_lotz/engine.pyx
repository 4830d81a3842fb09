"""GSEMO on LOTZ_k, skipping the iterations that cannot change the archive."""
# build: for each instruction set

from libc.string cimport memcpy, memmove, memset

from harness._kernels.algorithms.gsemo.archive cimport DOMINATED, OPEN
from harness._kernels.algorithms.gsemo.schedule cimport wait
from harness._kernels.algorithms.gsemo.step cimport AHEAD
from harness._kernels.base.balance cimport may_win
from harness._kernels.base.batch cimport PLANE, QUICK
from harness._kernels.base.bits cimport (
    bit_at, bit_length, from_byte, leading_ones, load, prefetch, rarely, words_for,
)
from harness._kernels.base.cells cimport lotz_cell
from harness._kernels.base.memory cimport Snapshot, allocate
from harness._kernels.base.problem cimport LOTZ_CELLS, Problem, Shape
from harness._kernels.base.random cimport below
from harness._kernels.base.tie_break cimport TieBreak
from harness._kernels.base.variation cimport Variation, flip

import numpy as np

include "window.pxi"
include "feasible.pxi"
include "drift.pxi"


cdef class LotzSkip(Run):
    def __init__(self, Problem problem, Variation variation, TieBreak tie_break, start=None):
        self.feasible = Window(problem.n, variation.flip_counts)
        self.infeasible = Window(problem.n, variation.flip_counts)
        self.feasible.resize(2 * problem.k)
        # The spare word lets a span overhang the string.
        self.archive = Archive(problem, tie_break, words_for(problem.n) + 1)
        self.archive.shape.depth = self.feasible.width  # a cell for all that a window can hold
        self.archive.cell_count = lotz_cell(problem.n + 1, 0, self.archive.shape)
        Run.__init__(self, self.archive, variation, start)
        self.schedule = Schedule(EVENT_TYPES)
        self.edges = <Edges*>allocate(self.memory, sizeof(Edges) * problem.front_size)
        self.starts = <int*>allocate(self.memory, 4 * problem.front_size)
        self.front = FeasibleEvents(self.archive, self.feasible)
        self.front.starts = self.starts

    @staticmethod
    def suits(Problem problem, Variation variation, TieBreak tie_break):
        """Return whether this engine is exact: windows need LOTZ, and no other source of change."""
        is_lotz = problem.cell_rule == LOTZ_CELLS
        return is_lotz and variation.only_masks and not tie_break.measure.opaque

    cdef int begin(self) except -1:
        self.archive.fill(self)
        self.front.batch.next, self.settled = BATCH, 0
        self.set_rates()
        self.refill()
        self.schedule.due = 0
        self.schedule.move_on()
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        self.schedule.save_or_load(state)
        self.front.batch.save_or_load(state)
        if state.loading:
            self.settled = 0
            self.set_rates()
        return state.carry(self.pair_words, sizeof(self.pair_words))

    cdef void refill(self) noexcept nogil:
        self.schedule.refill(self.random)
        if self.archive.on_front == 0:
            self.random.fill(self.pair_words, sizeof(self.pair_words))

    cdef void set_rates(self) noexcept nogil:
        """Recompute the windows and the rates of events after the set of vectors has changed."""
        cdef i64 size = self.archive.size, feasible = self.archive.on_front
        cdef i64 member, widest = 0, infeasible = size - feasible
        cdef const double* f
        for member in range(self.settled, size):
            f = self.archive.vector(member)
            self.edges[member] = Edges(<int>f[0], <int>(self.problem.n - f[1]))
            if member < feasible:
                self.starts[member] = self.feasible.start(self.edges[member].end - self.problem.k)
            else:
                widest = max(widest, self.edges[member].end - self.edges[member].lo)
        self.settled = feasible
        self.front.ready = 0
        if feasible:  # until then, few events read the signs
            self.archive.refresh_balance()
            self.archive.set_decoy()
        if infeasible:
            self.infeasible.resize(widest)
        for member in range(feasible, size):
            self.starts[member] = self.infeasible.start(self.edges[member].lo)
        cdef double* weights = self.schedule.event_types.weights
        weights[<int>FEASIBLE_INSIDE] = feasible * self.feasible.inside
        weights[<int>FEASIBLE_EDGE] = feasible * self.feasible.edge
        weights[<int>INFEASIBLE_ONE] = infeasible * self.infeasible.counts.weights[1]
        weights[<int>INFEASIBLE_TWO] = infeasible * self.infeasible.counts.weights[2]
        weights[<int>INFEASIBLE_MORE] = infeasible * self.infeasible.more
        weights[<int>INFEASIBLE_EDGE] = infeasible * self.infeasible.edge
        self.schedule.set_rate(self.schedule.event_types.tabulate(EVENT_TYPES) / size)

    cdef int play(self, i64 limit) except -1 nogil:
        cdef i64 now, entries, work = (1 << 18) // self.front.span + 1
        cdef int status
        while True:
            if self.schedule.due > <word>limit:
                self.iterations = limit
                break
            if self.schedule.next == POOL:
                if work <= 0:
                    self.iterations = self.schedule.due - 1
                    break
                self.refill()
                work -= POOL
            status = PAUSED
            if self.archive.on_front == 0:
                drift(
                    self.archive, self.schedule, limit,
                    self.pair_words, self.infeasible.width, self.starts, self.edges,
                )
            elif self.schedule.event_types.lowest == FEASIBLE_INSIDE:
                status = self.front.sweep(self.schedule, limit, self.random)
            if self.schedule.next == POOL or self.schedule.due > <word>limit:
                continue
            now, entries = self.schedule.due, self.archive.entries
            self.archive.apply_tie_rule(self.schedule.draws[self.schedule.next])
            if status == ON_OFFER:
                self.archive.offer(-1)
            elif status == PAUSED and not self.play_flips(self.draw()):
                self.schedule.move_on()
                continue
            if entries != self.archive.entries:
                self.set_rates()
            self.schedule.move_on()
            if self.at_milestone():
                self.record(now)
                break
        return 0

    cdef inline i64 width(self, i64 parent) noexcept nogil:
        return self.feasible.width if parent < self.archive.on_front else self.infeasible.width

    cdef inline FlipSet draw(self) noexcept nogil:
        """Draw the flips of the next event, which must not be of type FEASIBLE_INSIDE."""
        cdef i64 i = self.schedule.next, feasible = self.archive.on_front
        cdef i64 event_type = self.schedule.event_types.value(self.schedule.draws[i])
        cdef i64 parent, count = 1 + event_type - INFEASIBLE_ONE, size = self.archive.size
        cdef int* flips = self.archive.flips
        cdef Pair pair
        if event_type == FEASIBLE_EDGE:
            return self.draw_edge(below(self.random.next(), feasible))
        if feasible == 0 and event_type <= INFEASIBLE_TWO:
            pair = draw_pair(
                self.pair_words + 2 * i, count == 2, size, self.infeasible.width, self.starts
            )
            flips[0], flips[1] = <int>pair.a, <int>pair.b
            return self.flip_set(pair.parent, count, 0)
        parent = feasible + below(self.random.next(), size - feasible)
        if event_type == INFEASIBLE_EDGE:
            return self.draw_edge(parent)
        if event_type == INFEASIBLE_MORE:
            count = self.infeasible.counts.value_above(2, self.random.next())
        self.random.choose(count, self.infeasible.width, flips, self.archive.taken)
        return self.flip_set(parent, count, self.starts[parent])

    cdef inline FlipSet flip_set(self, i64 parent, i64 count, i64 shift) noexcept nogil:
        """Shift the first `count` of `Archive.flips`, and return them with their extremes."""
        cdef FlipSet m = FlipSet(parent, count, self.problem.n, -1)
        cdef int* flips = self.archive.flips
        cdef i64 j
        for j in range(count):
            flips[j] += <int>shift
            m.first, m.last = min(m.first, flips[j]), max(m.last, flips[j])
        return m

    cdef inline FlipSet draw_edge(self, i64 parent) noexcept nogil:
        """Draw the flips besides the edge, among n - 1 positions, and let them pick the edge.

        Either edge is in the window, so a flip is on the same side of it whichever is left out.
        Unless just one side has flips, the event is void, and its count is 0.
        """
        cdef int* flips = self.archive.flips
        cdef i64 j, others = self.feasible.edge_counts.value(self.random.next())
        self.random.choose(others, self.problem.n - 1, flips, self.archive.taken)
        cdef FlipSet m = self.flip_set(parent, others, 0)
        cdef Edges edges = self.edges[parent]
        cdef i64 left = m.first < self.starts[parent]
        cdef i64 right = m.last + 1 >= self.starts[parent] + self.width(parent)
        cdef i64 edge = edges.lo + ((edges.end - 1 - edges.lo) & -left)  # end - 1 if left else lo
        for j in range(others):
            flips[j] += flips[j] >= edge
        flips[others] = <int>edge
        m.first = min(edge, m.first + (m.first >= edge))
        m.last = max(edge, m.last + (m.last >= edge))
        m.count = (others + 1) & -(left ^ right)  # others + 1 if left != right else 0
        return m

    cdef inline int play_flips(self, FlipSet m) except -1 nogil:
        """Play an event. Return False if no rate and no milestone can have changed."""
        cdef i64 n = self.problem.n
        cdef Edges edges = self.edges[m.parent]
        if (m.first > edges.lo) & (m.last < edges.end - 1):  # only if the parent is infeasible
            self.archive.settle(m.parent, m.count)
            return False
        # Upper bounds on LO and TZ reject nearly all the rest without touching the string.
        cdef i64 lo = min(m.first, edges.lo), end = max(m.last + 1, edges.end)
        # If its edge flips, lo becomes edges.end + m.count, and end becomes edges.lo - m.count.
        lo = min(lo + ((edges.end + m.count - lo) & -<i64>(m.first == edges.lo)), n)
        end = max(end + ((edges.lo - m.count - end) & -<i64>(m.last == edges.end - 1)), 0)
        if self.archive.staircase.dominates(lo, n - end) | (m.count == 0):
            return False
        cdef word* child = self.archive.child
        memcpy(child, self.archive.string(m.parent), 8 * self.archive.words)
        flip(child, self.archive.flips, m.count)
        self.archive.offer(m.parent)
        return True
