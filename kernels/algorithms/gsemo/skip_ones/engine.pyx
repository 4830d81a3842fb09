"""GSEMO on problems that count ones, skipping most iterations that add no new fitness vector."""
# build: up to AVX2

from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy, memset

from harness._kernels.algorithms.gsemo.archive cimport OPEN
from harness._kernels.base.bits cimport (
    between, bit, high_zeros, nth_one, ones_between, popcount, words_for,
)
from harness._kernels.base.memory cimport allocate, enlarged
from harness._kernels.base.problem cimport Problem
from harness._kernels.base.random cimport POOL, below, fraction
from harness._kernels.base.tie_break cimport INCUMBENT, TieBreak
from harness._kernels.base.variation cimport Variation, flip

import numpy as np

include "segment.pxi"
include "weights.pxi"
include "boxes.pxi"


cdef class OnesSkip(Run):
    def __init__(self, Counting problem, Variation variation, TieBreak tie_break, start=None):
        self.archive = Archive(problem, tie_break, words_for(problem.n))
        Run.__init__(self, self.archive, variation, start)
        self.boxes, self.schedule, self.pace = Boxes(self.archive, variation), Schedule(), Pace()
        self.counts = <int*>allocate(self.memory, 4 * self.boxes.segments)

    @staticmethod
    def suits(Problem problem, Variation variation, TieBreak tie_break):
        """Return whether this engine is exact: no tie may ever change the archive."""
        ties_stay = tie_break.measure.blind and tie_break.rule == INCUMBENT
        return isinstance(problem, Counting) and variation.only_masks and ties_stay

    cdef int begin(self) except -1:
        cdef i64 member
        self.archive.fill(self)
        self.boxes.make_room()
        self.boxes.weights.clear()
        for member in range(self.archive.size):
            self.boxes.reset_box(member)
            self.boxes.weigh(member)
        self.schedule.refill(self.random)
        self.schedule.due = 0
        self.set_rate()
        self.schedule.move_on()
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        self.schedule.save_or_load(state)
        self.boxes.save_or_load(state)
        self.set_rate()
        return 0

    cdef inline void set_rate(self) noexcept nogil:
        cdef double rate = self.boxes.weights.total() / self.archive.size
        self.schedule.set_rate(0 if self.archive.covered() else rate)

    cdef int play(self, i64 limit) except -1 nogil:
        cdef i64 now, parent
        cdef double enough
        self.pace.begin()
        while self.schedule.due <= <word>limit:
            if self.schedule.next == POOL:
                self.schedule.refill(self.random)
            now = self.schedule.due
            # A side this unlikely is not expected to matter until the run is far longer.
            enough = 1e-3 * self.archive.size / (now + self.archive.size)
            parent = self.boxes.weights.pick(self.schedule.draws[self.schedule.next])
            if self.propose(parent):
                self.enter(enough)
            if parent < self.archive.size:
                self.boxes.grow(parent, enough)
            self.set_rate()
            self.schedule.move_on()
            if self.at_milestone() or self.pace.spend(1):
                self.record(now)
                return 0
        self.iterations = limit
        return 0

    cdef inline int enter(self, double enough) except -1 nogil:
        """Insert the offspring, and give a new box to each member that this has renumbered."""
        cdef i64 j, member
        self.archive.insert(self.boxes.problem.cell_of(self.counts))
        if self.archive.size > self.boxes.weights.leaves:
            with gil:
                self.boxes.make_room()
        for j in range(self.archive.changes):
            member = self.archive.changed[j]
            if member < self.archive.size:
                self.boxes.reset_box(member)
                self.boxes.grow(member, enough)
            else:
                self.boxes.weights.set(member, 0)
        return 0

    cdef int propose(self, i64 parent) except -1 nogil:
        """Draw an event of this parent. If the offspring would enter, make it and return True."""
        cdef double weight = self.boxes.weights.get(parent)
        cdef i64 count, side = 0
        if weight == 0:
            return False
        memcpy(self.counts, self.boxes.counts(parent), 4 * self.boxes.segments)
        if weight == self.variation.any_flip:  # the sides overlap too much to be of use
            count = self.variation.some_flips.value(self.random.next())
            self.scatter(parent, count, 0, 0)
            return self.make_if_open(parent, count)
        weight *= fraction(self.random.next())
        while weight >= self.boxes.chance(parent, side):
            weight -= self.boxes.chance(parent, side)
            side += 1
            if side == 2 * self.boxes.segments:
                return False
        if side > 1:
            return self.pass_side(parent, side, self.boxes.block)
        return self.pass_side(parent, side, self.boxes.common)

    cdef int pass_side(self, i64 parent, i64 side, Segment segment) except -1 nogil:
        """Do what `propose` does, given that the mutation passes this side of the parent's box."""
        cdef const int* counts = self.boxes.counts(parent)
        cdef const int* leads = self.boxes.leads(parent)
        cdef i64 j, outside = 0, wanted = self.boxes.wanted(parent, side)
        cdef i64 first = self.boxes.first(side >> 1), end = first + segment.size
        cdef Hits hits = segment.draw_hits(wanted, leads[side], self.random.next())
        if hits.wanted == 0:
            return False
        self.counts[side >> 1] += <int>((hits.wanted - hits.others) * (1 - 2 * (side & 1)))
        if segment.size < self.problem.n:
            outside = segment.draw_outside(hits.wanted + hits.others, self.random.next())
            self.scatter(parent, outside, first, segment.size)
        for j in range(side >> 1):  # a mutation that passes several sides belongs to the first
            if not -leads[2 * j + 1] < self.counts[j] - counts[j] < leads[2 * j]:
                return False
        if not self.make_if_open(parent, outside):
            return False
        for j in range(hits.wanted):
            self.flip_one(parent, first, end, side & 1, wanted - j)
        for j in range(hits.others):
            self.flip_one(parent, first, end, 1 - (side & 1), segment.size - wanted - j)
        return True

    cdef inline void scatter(self, i64 parent, i64 count, i64 first, i64 gap) noexcept nogil:
        """Draw `Archive.flips` outside [first, first + gap), and add their effect to the counts."""
        cdef const word* x = self.archive.string(parent)
        cdef int* flips = self.archive.flips
        cdef i64 j, segment, common = self.problem.shape.common
        self.random.choose(count, self.problem.n - gap, flips, self.archive.taken)
        for j in range(count):
            flips[j] += <int>gap if flips[j] >= first else 0
            segment = 0 if flips[j] < common else 1 + (flips[j] - common) // self.boxes.block.size
            self.counts[segment] += -1 if x[flips[j] >> 6] & bit(flips[j]) else 1

    cdef inline int make_if_open(self, i64 parent, i64 flips) except -1 nogil:
        """If the offspring would enter, apply the first `flips` flips to it and return True."""
        if not self.boxes.is_open(self.counts, parent):
            return False
        memcpy(self.archive.child, self.archive.string(parent), 8 * self.archive.words)
        flip(self.archive.child, self.archive.flips, flips)
        return True

    cdef void flip_one(self, i64 parent, i64 first, i64 end, i64 value, i64 left) noexcept nogil:
        """Flip a uniform one of the `left` bits in [first, end) that still have this value."""
        cdef const word* x = self.archive.string(parent)
        cdef word* child = self.archive.child
        cdef word invert = value - 1  # all ones if value is 0
        cdef i64 w = first >> 6, rank = below(self.random.next(), left)
        cdef word bits = (x[w] ^ invert) & (child[w] ^ invert) & between(w, first, end)
        while rank >= popcount(bits):  # bits past the end would come after all that count
            rank -= popcount(bits)
            w += 1
            bits = (x[w] ^ invert) & (child[w] ^ invert)
        child[w] ^= bit(nth_one(bits, rank))
