"""GSEMO on a problem with a value and a cost, judging each offspring from its flips alone."""
# build: up to AVX2

from libc.string cimport memmove

from harness._kernels.base.batch cimport BATCH
from harness._kernels.base.bits cimport bit_at, low_zeros, rarely, take_lowest
from harness._kernels.base.measure cimport Measure
from harness._kernels.base.memory cimport Snapshot, enlarged
from harness._kernels.base.random cimport below
from harness._kernels.base.variation cimport flip
from harness._kernels.problems.incremental cimport ANY_VALUE


cdef inline word change(Measure measure, i64 ones, i64 size, i64 now) noexcept nogil:
    """Return by how much the measure rises if one member's bit at a position becomes `now`."""
    return measure.term(ones + 2 * now - 1, size) - measure.term(ones, size)


cdef class SparseGsemo(SparseRun):
    cdef int reserve(self, i64 size) except -1 nogil:
        self.rows.reserve(size)
        if self.room < self.rows.capacity:
            with gil:
                blocks, room = [], self.rows.capacity
                ladder = enlarged(
                    blocks, self.ladder, sizeof(Rung) * self.room, sizeof(Rung) * room
                )
                self.ladder, self.blocks, self.room = <Rung*>ladder, blocks, room
        return 0

    cdef int begin(self) except -1:
        """Offer the given strings in turn, each from the spare row and with no flips."""
        cdef i64 number, spare
        self.rows.count = self.excess = 0
        for number in range(max(self.given, 1)):
            spare = self.rows.size
            self.reserve(spare + 1)
            self.first_string(number, self.rows.string(spare))
            self.rows.evaluate_row(spare)
            if spare == 0:
                self.excess = self.rows.evaluator.excess(self.rows.totals(0)[0])
                self.insert(0, self.rung(self.rows.totals(0)[0], 0), 0)
            else:
                self.offer(spare, 0, self.random.next())
        self.batch.next, self.origin = BATCH, 0
        self.draw_events()
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        self.reserve(self.rows.size)
        state.carry(self.ladder, sizeof(Rung) * self.rows.size)
        state.carry(&self.excess, 8)
        state.carry(&self.events, 8)
        state.carry(&self.origin, 8)
        return SparseRun.save_or_load(self, state)

    cdef void draw_events(self) noexcept nogil:
        cdef word draws[64]
        cdef word events = 0, unchanged = self.unchanged
        cdef i64 j
        self.random.fill_words(draws, 64)
        for j in range(64):
            events |= <word>(draws[j] >= unchanged) << j
        self.events = events

    cdef int play(self, i64 limit) except -1 nogil:
        cdef i64 rank
        cdef word pick
        self.pace.begin()
        # Without events, the count of zeros is 64, which leads to the next 64 iterations.
        while self.origin + low_zeros(self.events) < limit:
            if self.events == 0:
                self.iterations = self.origin = self.origin + 64
                self.draw_events()
            else:
                self.iterations = self.origin + take_lowest(&self.events) + 1
                pick = self.draw_flips()
                rank = below(pick, self.rows.size)
                self.offer(self.ladder[rank].row, rank, pick)
            if self.pace.spend(1):
                return 0
        self.iterations = limit
        return 0

    cdef inline Rung rung(self, Totals totals, i64 row) noexcept nogil:
        """Return the rung for some totals. With one objective, all have the same cost."""
        cdef i64 cost = totals.cost if self.problem.objectives == 2 else 0
        return Rung(cost=cost, value=totals.value, row=row)

    cdef inline i64 find(self, i64 cost, i64 guess) noexcept nogil:
        """Return how many rungs cost less. With unit costs, the guess is mostly right."""
        cdef i64 half, first = 0, size = self.rows.size
        if <word>guess < <word>size and self.ladder[guess].cost == cost:
            return guess
        while size:
            half = size >> 1
            first += (size - half) & -<i64>(self.ladder[first + half].cost < cost)
            size = half
        return first

    cdef int offer(self, i64 parent, i64 near, word coin) except -1 nogil:
        """Let the offspring enter, replace its rival, or be discarded. `near` is a hint."""
        cdef word* x = self.rows.string(parent)
        cdef Totals totals = self.rows.evaluator.hope(
            x, self.rows.totals(parent), self.rows.flips, self.rows.count
        )
        cdef i64 excess = self.rows.evaluator.excess(totals)
        if excess > self.excess:
            return 0
        if rarely(self.excess != 0):
            if excess < self.excess or self.wins_tie(0, parent, coin):
                self.rows.overwrite(0, parent)
                self.ladder[0], self.excess = self.rung(self.rows.totals(0)[0], 0), excess
            return 0
        cdef Rung new = self.rung(totals, 0)
        cdef i64 rank = self.find(new.cost, near + new.cost - self.ladder[near].cost)
        cdef Rung* above = self.ladder + rank
        cdef bint same_cost = rank < self.rows.size and above.cost == new.cost
        # To stay, it must match the rung with its cost, or else beat the next cheaper one.
        cdef i64 least = above.value if same_cost else above[-1].value + 1 if rank else ANY_VALUE
        if new.value >= least and self.rows.evaluator.optimistic:
            new.value = self.rows.preview(parent, least).value
        if new.value < least:
            return 0
        if same_cost and new.value == least and not self.wins_tie(above.row, parent, coin):
            return 0
        if rank == self.rows.size or above.value > new.value:
            return self.insert(rank, new, parent)
        new.row = above.row
        self.rows.overwrite(new.row, parent)
        above[0] = new
        while rank + 1 < self.rows.size and above[1].value <= new.value:
            self.remove(rank + 1)
        return 0

    cdef bint wins_tie(self, i64 rival, i64 parent, word coin) noexcept nogil:
        """Return whether the measure, and then the rule, prefers the offspring to its rival."""
        cdef bint favoured = self.rows.tie_break.favours_offspring(coin)
        cdef const int* ones = self.rows.ones
        cdef const int* flips = self.rows.flips
        cdef const word* x = self.rows.string(rival)
        cdef word* child = self.rows.string(parent)
        cdef word differ, rise = 0
        cdef i64 j, w, i, size = self.rows.size
        if self.rows.measure.blind:
            return favoured
        flip(child, flips, self.rows.count)
        if rival == parent:
            for j in range(self.rows.count):
                rise += change(self.rows.measure, ones[flips[j]], size, bit_at(child, flips[j]))
        else:
            for w in range(self.rows.words):
                differ = child[w] ^ x[w]
                while differ:
                    i = 64 * w + take_lowest(&differ)
                    rise += change(self.rows.measure, ones[i], size, bit_at(child, i))
        flip(child, flips, self.rows.count)
        return <i64>rise < favoured

    cdef int insert(self, i64 rank, Rung rung, i64 parent) except -1 nogil:
        """Add the offspring as a new member, who dominates nobody."""
        rung.row = self.rows.size
        self.reserve(rung.row + 1)
        self.rows.copy(parent, rung.row)
        self.rows.tally(rung.row, 1)
        self.rows.overwrite(rung.row, rung.row)
        memmove(self.ladder + rank + 1, self.ladder + rank, sizeof(Rung) * (self.rows.size - rank))
        self.ladder[rank] = rung
        self.rows.size += 1
        return 0

    cdef void remove(self, i64 rank) noexcept nogil:
        """Remove a member, and give its row to the one in the last row."""
        cdef i64 row = self.ladder[rank].row, last = self.rows.size - 1
        self.rows.tally(row, -1)
        self.rows.copy(last, row)
        self.ladder[self.find(self.rows.totals(last).cost, rank)].row = row
        memmove(self.ladder + rank, self.ladder + rank + 1, sizeof(Rung) * (last - rank))
        self.rows.size = last
