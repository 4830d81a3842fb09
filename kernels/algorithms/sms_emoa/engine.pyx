"""SMS-EMOA: each iteration adds one offspring, and removes a least hypervolume contributor."""
# build: for each instruction set

cimport cython
from libc.math cimport INFINITY, NAN, floor
from libc.string cimport memmove, memset

from harness._kernels.algorithms.fixed.vectors cimport VectorEntry
from harness._kernels.base.bits cimport TWO_53, low_zeros, popcount, rarely, word
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.order cimport at_least
from harness._kernels.base.problem cimport Problem
from harness._kernels.base.random cimport below
from harness._kernels.base.tie_break cimport TieBreak
from harness._kernels.base.variation cimport Variation

from functools import partial
import numpy as np
from harness._kernels.base.volumes import (
    exactly, exclusive_volume, hypervolume_steps, interruptibly,
)

include "fronts.pxi"
include "hypervolume.pxi"

cdef enum:
    MANY_VECTORS = 1000  # ranking one among so many takes long enough to let other threads run


cdef class SmsEmoaStep(FixedRun):
    def __init__(
        self, Problem problem, Variation variation, TieBreak tie_break, start=None, *,
        mu, reference=None,
    ):
        """Set up the run. Without a `reference`, the point is 1 behind each objective's worst."""
        FixedRun.__init__(self, problem, variation, tie_break, start, mu, 1)
        self.tied = self.pool.tied
        self.tied.steady, self.blind = True, tie_break.measure.blind
        self.fronts = Fronts(self.pool)
        self.hypervolume = Hypervolume(self.pool, reference)
        self.places = <int*>allocate(self.memory, 4 * (self.mu + 1))
        self.idle = <i64*>allocate(self.memory, 8 * self.mu)

    cdef int save_or_load(self, Snapshot state) except -1:
        if state.loading:
            self.hypervolume.prepare()
        self.fronts.save_or_load(state)
        state.carry(&self.changes, 8)
        state.number(&self.original, -1, self.mu - 1)
        state.carry(&self.pending, sizeof(self.pending))
        return FixedRun.save_or_load(self, state)

    cdef int begin(self) except -1:
        cdef i64 row, vector_id
        cdef VectorEntry* entry
        self.populate()
        self.hypervolume.prepare()
        self.pending, self.original = False, -1
        self.changes += 1
        for row in range(self.mu):
            vector_id = self.evaluate_first(row)
            entry = self.pool.vectors.entries + vector_id
            if entry.count == 0:
                if self.pool.distinct < MANY_VECTORS:
                    self.add_vector(vector_id)
                else:
                    with nogil:
                        self.add_vector(vector_id)
                self.pool.set_held(vector_id, True)
            entry.count += 1
            entry.first ^= row
        self.rebuild_tied(self.mu)
        return 0

    cdef int play(self, i64 limit) except -1 nogil:
        self.pace.begin()
        if self.pending and (self.settle(self.pool.words) or self.pace.spend(1)):
            return 0
        if self.pool.words == 1:
            return self.play_words(limit, 1)
        if self.pool.words == 2:
            return self.play_words(limit, 2)
        return self.play_words(limit, self.pool.words)

    cdef inline int play_words(self, i64 limit, i64 words) except -1 nogil:
        cdef i64 parent, mate, vector_id, mu = self.mu
        cdef word u
        while self.iterations < limit:
            u = self.random.next()
            mate = below(self.random.next(), mu) if self.variation.crosses(self.random) else -1
            # What the choice of the parent leaves of the word is uniform again.
            parent = below(u, mu)
            vector_id = self.breed(mu, parent, mate, u * <word>mu, words)
            if not self.blind:
                self.original = parent if self.pool.same(parent, mu, words) else -1
            if self.original >= 0 and self.idle[parent] == self.changes:
                self.iterations += 1
            elif self.offer(vector_id, words):
                break
            if self.pace.spend(1):
                break
        return 0

    cdef inline int offer(self, i64 vector_id, i64 words) except -1 nogil:
        """Finish the iteration whose offspring is in row mu.

        Return True at a milestone or a pause.
        """
        cdef VectorEntry* entry = self.pool.vectors.entries + vector_id
        cdef i64 mu = self.mu
        if entry.count == 0:
            if entry.dominated_in != self.pool.vectors.epoch and self.is_spread_out():
                if self.hypervolume.is_surely_least(self.fronts.last, self.fronts.size, vector_id):
                    self.random.next()  # as the tie-break would
                    self.iterations += 1
                    return False
            if self.pool.vectors.dominate(self.fronts.last, self.fronts.size, vector_id):
                self.iterations += 1  # it is the last front by itself
                return False
            self.add_vector(vector_id)
            entry.count, entry.first = 1, mu
            self.rebuild_tied(mu + 1)
        else:
            if entry.rank == self.fronts.worst:
                if entry.count == 1 and not entry.outside:
                    self.add_tied(entry.first)
                self.add_tied(mu)
            entry.count += 1
            entry.first ^= mu
        if self.pool.tallying:
            self.pool.tally.count(self.pool.strings + mu * words, 1)
        if self.tied.count == 0:
            self.tie_least_contributors()
        return self.settle(words)

    cdef inline bint is_spread_out(self) noexcept nogil:
        """Return whether the members are one front in two objectives, to which all contribute."""
        return self.tied.count == 0 and self.fronts.worst == 0 and self.hypervolume.objectives == 2

    cdef inline int settle(self, i64 words) except -1 nogil:
        """Remove one of the tied members, and give its row to the offspring.

        Return True at a milestone or a pause.
        """
        cdef i64 mu = self.mu
        cdef i64 index = self.pool.tie_break.choose_one(self.tied, self.random, self.pace)
        self.pending = index < 0
        if rarely(index < 0):
            return True
        cdef i64 row = self.tied.rows[index], vector_id = self.pool.vector_ids[row]
        cdef i64 newcomer = self.pool.vector_ids[mu]
        cdef VectorEntry* entry = self.pool.vectors.entries + vector_id
        cdef VectorEntry* new_entry = self.pool.vectors.entries + newcomer
        cdef bint listed = self.tied.rows[self.tied.count - 1] == mu
        cdef bint new_vectors = new_entry.count == 1  # whether the set of vectors may differ
        cdef bint changed = False
        self.iterations += 1
        if self.pool.tallying:
            self.pool.tally.count(self.pool.strings + row * words, -1)
            changed = not self.pool.same(row, mu, words)
            self.changes += changed
            if self.tied.summed and changed:
                self.pool.measure.follow_replacement(self.tied, row)
            if self.original >= 0 and not changed and self.only_copies_could_go():
                self.idle[self.original] = self.changes
        if vector_id != newcomer:
            self.hypervolume.smallest = NAN
        entry.count -= 1
        entry.first ^= row
        new_entry.first ^= mu ^ row
        self.pool.move(mu, row, words)
        # An offspring in the list is its last entry, and inherits the one of its new row.
        if listed:
            self.shorten(index)
        else:
            self.fill_place(index)
        if entry.count == 0:
            self.fronts.remove(vector_id)
            self.pool.set_held(vector_id, False)
            self.rebuild_tied(mu)
            new_vectors = True
        elif entry.count == 1 and not entry.outside:
            self.fill_place(self.places[entry.first])
        if new_vectors:
            self.pool.set_held(newcomer, new_entry.count > 0)
        return (new_vectors or changed and self.pool.target >= 0) and self.record_milestones()

    @cython.final
    cdef bint only_copies_could_go(self) noexcept nogil:
        """Return whether every candidate for removal equals the offspring."""
        cdef i64 j
        for j in range(self.tied.found):
            if not self.pool.same(self.tied.rows[self.tied.best[j]], self.mu, self.pool.words):
                return False
        return True

    cdef inline void add_tied(self, i64 row) noexcept nogil:
        self.tied.rows[self.tied.count], self.places[row] = <int>row, <int>self.tied.count
        self.tied.count += 1

    cdef inline void fill_place(self, i64 index) noexcept nogil:
        """Take an entry out of the list of the tied, and move the last one to its place."""
        cdef int row = self.tied.rows[self.tied.count - 1]
        self.tied.rows[index], self.places[row] = row, <int>index
        self.shorten(index)

    cdef inline void shorten(self, i64 index) noexcept nogil:
        if self.blind:  # then nothing else follows the list
            self.tied.count -= 1
        else:
            self.tied.fill_place(index)

    @cython.final
    cdef void add_vector(self, i64 vector_id) noexcept nogil:
        cdef VectorEntry* entry = self.pool.vectors.entries + vector_id
        entry.first, entry.outside = 0, self.hypervolume.excludes(vector_id)
        self.fronts.insert(vector_id)

    @cython.final
    cdef void rebuild_tied(self, i64 rows) noexcept nogil:
        """Find the last front anew, and list those of its members that contribute nothing."""
        cdef const VectorEntry* entry
        cdef i64 row, count = 0
        self.fronts.find_last()
        self.pool.vectors.end_epoch()
        for row in range(rows):
            entry = self.pool.vectors.entries + self.pool.vector_ids[row]
            self.tied.rows[count], self.places[row] = <int>row, <int>count
            count += (entry.rank == self.fronts.worst) & (entry.count + entry.outside > 1)
        self.tied.count = count
        self.tied.forget()
        self.pace.left -= rows

    @cython.final
    cdef int tie_least_contributors(self) except -1 nogil:
        """List the least contributors as tied, with the offspring last if it is one of them.

        Each vector of the last front must have exactly one member.
        """
        cdef i64 j, row
        cdef bint has_offspring = False
        for j in range(self.hypervolume.find_least(self.fronts.last, self.fronts.size)):
            row = self.pool.vectors.entries[self.hypervolume.least[j]].first
            has_offspring |= row == self.mu
            if row != self.mu:
                self.add_tied(row)
        if has_offspring:
            self.add_tied(self.mu)
        if self.hypervolume.laboured:
            self.pace.left = 0
        return 0
