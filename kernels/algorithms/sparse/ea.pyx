"""The (mu + 1) EA on a problem with a value and a cost, judging each offspring from its flips."""
# build: for each instruction set

from libc.string cimport memcpy, memset

from harness._kernels.base.batch cimport BATCH
from harness._kernels.base.bits cimport (
    TWO_62, bit, bit_at, popcount, rarely, round_up, take_lowest,
)
from harness._kernels.base.memory cimport Snapshot, allocate
from harness._kernels.base.problem cimport Problem
from harness._kernels.base.random cimport below
from harness._kernels.base.tie_break cimport INCUMBENT, TieBreak
from harness._kernels.base.variation cimport Variation, flip
from harness._kernels.problems.incremental cimport most_units

include "replacements.pxi"
include "dense.pxi"

cdef enum:
    OFFSPRING_GOES = -1

cdef double MANY_FLIPS = 1.5  # for each word of a string, on average
cdef i64 HUGE = <i64>TWO_62


cdef class SparseEa(SparseRun):
    def __init__(self, Problem problem, Variation variation, TieBreak tie_break, start=None, *, mu):
        SparseRun.__init__(self, problem, variation, tie_break, start)
        self.mu, self.good = mu, -most_units(-problem.ceiling, self.rows.evaluator.value_scale)
        self.tied = <int*>allocate(self.memory, 4 * (mu + 1))
        self.idle = <i64*>allocate(self.memory, 8 * mu)
        if mu > 1 and not tie_break.measure.blind:  # a single string has no diversity
            flips = sum([i * chance for i, chance in enumerate(variation.flip_counts)])
            tables = DenseReplacements if flips > MANY_FLIPS * self.rows.words else Replacements
            self.replacements = tables(self.rows, mu)

    cdef int begin(self) except -1:
        cdef i64 row
        self.rows.reserve(self.mu)
        for row in range(self.mu):
            if row >= self.given > 0:
                self.rows.copy(row % self.given, row)
            else:
                self.first_string(row, self.rows.string(row))
                self.rows.evaluate_row(row)
            self.rows.tally(row, 1)
        self.rows.size, self.batch.next = self.mu, BATCH
        return self.survey()

    cdef int save_or_load(self, Snapshot state) except -1:
        if self.rows.size != self.mu:
            raise ValueError("the saved state does not fit this run")
        if state.loading:
            self.survey()
        state.require_same(self.ties)
        state.carry(self.tied, 4 * self.ties)  # their order is part of the random stream
        return SparseRun.save_or_load(self, state)

    cdef int survey(self) except -1:
        """Work out all that follows from the members."""
        cdef i64 row
        self.changes += 1
        for row in range(self.mu):
            self.rows.on_front |= self.grade(self.rows.totals(row)[0]) == self.good
        self.find_worst()
        return 0 if self.replacements is None else self.replacements.begin()

    cdef inline i64 grade(self, Totals totals) noexcept nogil:
        """Return a number that orders strings by their violation, and then by value up to good."""
        cdef i64 excess = self.rows.evaluator.excess(totals)
        return -HUGE - excess if excess else min(totals.value, self.good)

    cdef void find_worst(self) noexcept nogil:
        cdef i64 row, grade
        self.worst = HUGE
        for row in range(self.mu):
            grade = self.grade(self.rows.totals(row)[0])
            if grade < self.worst:
                self.worst, self.ties = grade, 0
            self.tied[self.ties] = <int>row
            self.ties += grade == self.worst
        self.rows.all_good = self.worst == self.good

    cdef int play(self, i64 limit) except -1 nogil:
        cdef word u, choice
        self.pace.begin()
        while self.iterations < limit:
            u = self.random.next()
            self.iterations += 1
            # What the choice of the parent leaves of the word is uniform again.
            if u * <word>self.mu >= self.unchanged:
                choice = self.draw_flips()
            else:
                self.rows.count, choice = 0, self.random.next()
            if self.offer(below(u, self.mu), choice) and self.at_milestone():
                self.record(self.iterations)
                break
            if self.pace.spend(1):
                break
        return 0

    cdef bint offer(self, i64 parent, word choice) noexcept nogil:
        """Let the offspring replace one of the worst, or go. Return whether it was better."""
        if self.rows.count == 0 and (self.mu == 1 or self.idle[parent] == self.changes):
            return False
        cdef i64 place, grade = self.grade(self.rows.preview(parent, self.worst))
        cdef bint is_tied = grade == self.worst
        if grade < self.worst:
            return False
        if self.replacements is None:
            place = self.pick(self.ties, is_tied, choice)
        else:
            place = self.choose_by_measure(parent, is_tied, choice)
        if place == OFFSPRING_GOES:
            return False
        self.changes += 1
        if self.replacements is None:
            self.rows.overwrite(self.tied[place], parent)
        else:
            self.replacements.replace(self.tied[place], parent)
        if is_tied:
            return False
        self.rows.on_front |= grade == self.good
        self.ties -= 1
        self.tied[place] = self.tied[self.ties]
        if self.ties == 0:
            self.find_worst()
        return True

    cdef inline i64 pick(self, i64 incumbents, bint offspring_too, word choice) noexcept nogil:
        """Return which of some equal members goes by the rule for ties, or OFFSPRING_GOES."""
        if offspring_too and self.rows.tie_break.rule == INCUMBENT:
            return OFFSPRING_GOES
        cdef i64 pick = below(choice, incumbents + (offspring_too & self.rows.tie_break.by_chance))
        return pick if pick < incumbents else <i64>OFFSPRING_GOES

    cdef inline i64 choose_by_measure(self, i64 parent, bint is_tied, word choice) noexcept nogil:
        """Return the place in `tied` of the member that goes, or OFFSPRING_GOES."""
        cdef const int* best = self.replacements.best
        cdef i64 j, others = 0
        # If the offspring itself may go, the measure need not rise.
        self.replacements.find(parent, self.tied, self.ties, 0 if is_tied else HUGE)
        if self.rows.count == 0:
            for j in range(self.replacements.found):
                others += not self.replacements.are_copies(parent, self.tied[best[j]])
            if others == 0:
                self.idle[parent] = self.changes
                return OFFSPRING_GOES
        j = self.pick(self.replacements.found, is_tied and self.replacements.rise == 0, choice)
        return j if j == OFFSPRING_GOES else best[j]
