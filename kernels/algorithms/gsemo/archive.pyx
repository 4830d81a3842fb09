"""GSEMO's Pareto archive: who enters, who leaves, and who wins a tie in fitness.

Line numbers refer to the paper's Algorithm 1, which archive.pxd lists.
"""
# build: for each instruction set

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport abort, qsort
from libc.string cimport memcmp, memmove, memset

from harness._kernels.base.balance cimport Levels
from harness._kernels.base.bits cimport (
    WIDTH, bit, compare_32, high_zeros, load_lanes, low_zeros, popcount, rarely, take_lowest,
    used_words,
)
from harness._kernels.base.memory cimport Snapshot, allocate, enlarged
from harness._kernels.base.order cimport at_least
from harness._kernels.base.problem cimport LOTZ_CELLS, Problem
from harness._kernels.base.tie_break cimport RANDOM, TieBreak

include "index/index.pxi"
include "index/ladder.pxi"
include "index/tree.pxi"
include "index/staircase.pxi"


cdef int compare_ints(const void* a, const void* b) noexcept nogil:
    return (<const int*>a)[0] - (<const int*>b)[0]


cdef class Archive(Population):
    def __init__(self, Problem problem, TieBreak tie_break, i64 words):
        if tie_break.rule > RANDOM:
            raise ValueError(f"an archive has no rule {tie_break.ties}")
        Population.__init__(self, problem, tie_break, words)
        self.shape, self.cell_count = problem.shape, problem.cells
        self.parts = <Part*>allocate(self.memory, sizeof(Part) * (problem.n + 1))
        if problem.cell_rule == LOTZ_CELLS:
            self.staircase = Staircase(problem.n, problem.k)

    cdef int clear(self) except -1:
        Population.clear(self)
        if self.slots == NULL:
            self.slots = <int*>allocate(self.memory, 4 * self.cell_count)
        memset(self.slots, OPEN, 4 * self.cell_count)
        if self.staircase is not None:
            self.staircase.clear()
        if self.index is not None:
            self.index.clear()
        self.indexed, self.excess = 0, 0
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        cdef i64 member, size = self.size
        Population.save_or_load(self, state)
        state.number(&size, max(self.on_front, 1), MOST_ARCHIVED)
        while self.capacity < size:
            self.grow()
        self.size = size
        state.carry(self.strings, 8 * size * self.words)
        state.carry(self.fitness, 8 * size * self.problem.objectives)
        state.carry(&self.excess, 8)
        if not state.loading:
            return 0
        for member in range(size):
            self.cells[member] = self.problem.locate(self.string(member), self.words, self.shape)
            self.mark(self.cells[member], member)
            self.add_to_index(member)
        self.balance.refresh()
        return 0

    cdef double violation(self, i64 member) noexcept nogil:
        return self.excess

    cdef int fill(self, Run run) except -1:
        """Make the first population (lines 1 and 2). Given strings are offered in turn."""
        cdef i64 number
        for number in range(max(run.given, 1)):
            self.stay_responsive()
            run.first_string(number, self.child)
            self.apply_tie_rule(run.random.next() if self.tie_break.by_chance else 0)
            self.offer(-1)
        if not self.measure.blind:
            self.keep_count()
        return 0

    cdef int offer(self, i64 parent) except -1 nogil:
        """Let `child` enter, replace its rival, or be discarded (lines 6 to 10).

        The parent, or -1, is only a hint. The balance may be left stale.
        """
        cdef i64 cell = self.problem.locate(self.child, self.words, self.shape)
        cdef i64 rival = self.slots[cell]
        if rival == OPEN:
            self.evaluate(self.child, parent)
            if rarely(self.problem.violation != 0 or self.excess != 0):
                return self.offer_constrained()
            rival = self.search(cell, parent)
            if rival == OPEN:
                return self.insert(cell)
            self.mark(cell, rival)
        if rival >= 0:
            self.break_tie(rival)
        return 0

    cdef i64 look_up(self, i64 parent) except -3 nogil:
        """Return the rival of `child`, OPEN or DOMINATED, on a problem without constraints."""
        cdef i64 cell = self.problem.locate(self.child, self.words, self.shape)
        if self.slots[cell] != OPEN:
            return self.slots[cell]
        self.evaluate(self.child, parent)
        cdef i64 slot = self.search(cell, parent)
        self.mark(cell, slot)
        return slot

    cdef int offer_constrained(self) except -1 nogil:
        """Offer `child` by violation alone, as it or the only member violates the constraint."""
        if self.size == 0 or self.problem.violation < self.excess:
            if self.size:
                self.remove(0)
                self.index.clear()
            self.excess = self.problem.violation
            self.insert(NO_CELL)
        elif self.problem.violation == self.excess:
            self.break_tie(0)
        return 0

    cdef inline int break_tie(self, i64 rival) except -1 nogil:
        """Let `child` replace its rival if it wins the tie (lines 7 and 8)."""
        cdef word* x = self.string(rival)
        if not self.measure.blind:
            self.keep_count()
        if not self.measure.opaque:
            self.contest(self.child, rival, 0, self.words)
        elif memcmp(self.child, x, 8 * self.words) and self.favoured + self.measure.compare(
            self.child, x, self.balance.surplus, self.problem.n, self.size
        ) > 0:
            self.balance.count(x, -1)
            self.balance.count(self.child, 1)
            memcpy(x, self.child, 8 * self.words)
        return 0

    cdef i64 search(self, i64 cell, i64 parent) except -3 nogil:
        """Return the rival of the fitness just evaluated, OPEN or DOMINATED (lines 6 and 9).

        Its cell must be open.
        """
        cdef const double* f = self.problem.fitness
        cdef i64 member, objectives = self.problem.objectives
        if self.size == 0 or cell != NO_CELL and self.problem.on_front(f):
            return OPEN
        if self.staircase is not None and self.staircase.dominates(<i64>f[0], <i64>f[1]):
            return DOMINATED
        if parent >= 0 and at_least(self.vector(parent), f, objectives):
            member = parent
        elif self.staircase is None:
            while self.indexed < self.on_front:
                self.index.add(self.vector(self.indexed), self.indexed)
                self.indexed += 1
            member = self.index.covering(f)
        else:
            member = self.size - 1
            while member >= self.on_front and not at_least(self.vector(member), f, objectives):
                member -= 1
            member = member if member >= self.on_front else -1
        if member < 0:
            return OPEN
        return member if at_least(f, self.vector(member), objectives) else DOMINATED

    cdef int insert(self, i64 cell) except -1 nogil:
        """Add `child`, and remove the members that it dominates (line 10)."""
        cdef const double* f = self.problem.fitness
        cdef bint optimal = self.problem.on_front(f)
        cdef i64 j
        if self.size == self.capacity:
            with gil:
                self.grow()
        cdef i64 leaving = self.find_dominated(f)
        for j in range(leaving - 1, -1, -1):  # this order fixes the random stream
            self.remove(self.changed[j])
            self.changed[leaving + j] = <int>self.size
        cdef i64 member = self.size
        self.size += 1
        self.entries += 1
        if optimal:
            self.relocate(self.on_front, member)
            member = self.on_front
            self.count_front(f, 1)
        self.put(member, self.child, f, cell)
        self.add_to_index(member)
        self.changed[2 * leaving] = <int>member
        self.changed[2 * leaving + 1] = <int>self.size - 1
        self.changes = 2 * leaving + 1 + (member != self.size - 1)
        if self.counting:
            self.balance.count(self.child, 1)
        return 0

    cdef inline i64 find_dominated(self, const double* f) noexcept nogil:
        """List the members that f dominates in `changed`, in rising order, and count them.

        They are also taken out of the index.
        """
        cdef i64 member, count = 0
        if self.staircase is not None:
            for member in range(self.on_front, self.size):
                self.changed[count] = <int>member
                count += at_least(f, self.vector(member), self.problem.objectives)
        elif self.size > self.on_front:
            count = self.index.evict(f, self.changed)
            if count > 1:
                qsort(self.changed, count, sizeof(int), compare_ints)
        return count

    cdef inline int add_to_index(self, i64 member) except -1 nogil:
        cdef const double* f = self.vector(member)
        if self.staircase is not None:
            self.staircase.add(<i64>f[0], <i64>f[1])
        elif member >= self.on_front:
            self.index.add(f, member)
        return 0

    cdef void remove(self, i64 member) noexcept nogil:
        if self.counting:
            self.balance.count(self.string(member), -1)
        self.mark(self.cells[member], DOMINATED)
        self.size -= 1
        self.relocate(self.size, member)

    cdef void relocate(self, i64 source, i64 member) noexcept nogil:
        if source != member:
            self.put(member, self.string(source), self.vector(source), self.cells[source])
            if self.staircase is None:
                self.index.rename(self.vector(member), member)

    cdef void put(self, i64 member, const word* x, const double* f, i64 cell) noexcept nogil:
        memcpy(self.string(member), x, 8 * self.words)
        memcpy(self.vector(member), f, 8 * self.problem.objectives)
        self.cells[member] = cell
        self.mark(cell, member)

    cdef int grow(self) except -1:
        """Make room for the front at once, unless it is huge; then double as needed."""
        cdef i64 capacity = max(2 * self.capacity, min(self.problem.front_size, 1 << 22) + 64)
        if self.size >= MOST_ARCHIVED:
            raise MemoryError(f"the archive has outgrown {MOST_ARCHIVED} members")
        capacity = min(capacity, <i64>MOST_ARCHIVED)
        cdef list blocks = []
        # Two scratch rows come first, for the slots DOMINATED and OPEN.
        cdef word* scratch = <word*>allocate(blocks, 8 * (capacity + 2) * self.words)
        cdef word* strings = scratch + 2 * self.words
        cdef double* fitness = <double*>allocate(blocks, 8 * capacity * self.problem.objectives)
        cdef i64* cells = <i64*>allocate(blocks, 8 * capacity)
        cdef int* changed = <int*>allocate(blocks, 8 * (capacity + 1))
        if self.staircase is None and self.index is None:  # only now are the objectives known
            objectives = self.problem.objectives
            self.index = Ladder() if objectives == 2 else Tree(objectives)
        if self.size:
            memcpy(strings, self.strings, 8 * self.size * self.words)
            memcpy(fitness, self.fitness, 8 * self.size * self.problem.objectives)
            memcpy(cells, self.cells, 8 * self.size)
        self.strings, self.fitness, self.cells, self.changed = strings, fitness, cells, changed
        self.blocks, self.capacity = blocks, capacity
        if self.keeps_levels:
            self.balance.levels = Levels(self.problem.n, self.words, capacity)
            self.balance.stale = True
        return 0

    cdef void contest_long(self, const word* child, i64 rival, i64 byte, i64 words) noexcept nogil:
        """Do what `contest` does for more than SHORT words, skipping those that are equal."""
        cdef const word* x = from_byte(self.string(rival), byte)
        cdef i64 w, first, count = 0
        cdef word used
        for first in range(0, words, 64):
            used, w = 0, first
            while w + WIDTH <= min(words, first + 64):
                used |= used_words(load_lanes(child + w) ^ load_lanes(x + w)) << w - first
                w += WIDTH
            for w in range(w, min(words, first + 64)):
                used |= <word>(child[w] != load(x, w)) << w - first
            while used:
                self.parts[count] = self.part(child, x, byte, first + take_lowest(&used))
                count += 1
        if count == 1 and popcount(self.parts[0].differ) == 1:
            self.settle_one(rival, self.parts[0].first + low_zeros(self.parts[0].differ))
        else:
            self.decide(rival, count)

    cdef void settle(self, i64 rival, i64 count) noexcept nogil:
        """Break the tie between a member and its copy with the first `count` of `flips`."""
        cdef const word* x = self.string(rival)
        cdef i64 j
        cdef int rise
        for j in range(count):
            rise = self.balance.rise(x, self.flips[j])
            self.parts[j] = Part(self.flips[j], differ=1, lower=rise < 0, higher=rise > 0)
        self.decide(rival, count)

    cdef void decide(self, i64 rival, i64 parts) noexcept nogil:
        """Let an offspring replace its rival if it wins the tie (lines 7 and 8).

        The first `parts` entries of `self.parts` hold all the differences between the two.
        """
        cdef word* x = self.string(rival)
        cdef word* at
        cdef word differ
        cdef i64 j, position, gain
        cdef word lower = 0, higher = self.measure.blind
        for j in range(parts):
            lower, higher = lower | self.parts[j].lower, higher | self.parts[j].higher
        if higher or not lower:  # else every measure gains
            gain = self.measure.gain(self.parts, parts, self.balance.surplus, self.size)
            if gain + self.favoured <= 0:
                return
        self.winner = rival
        for j in range(parts):
            differ = self.parts[j].differ
            if popcount(differ) > 2:
                at = from_byte(x, self.parts[j].first >> 3)
                if self.counting:
                    self.balance.move_part(self.parts[j], load(at, 0))
                differ ^= load(at, 0)
                memcpy(at, &differ, 8)
                continue
            while differ:
                position = self.parts[j].first + take_lowest(&differ)
                if self.counting:
                    self.balance.move(position, self.balance.flipped(x, position))
                x[position >> 6] ^= bit(position)
