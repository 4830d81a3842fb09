"""Breaks ties in survival selection: by the diversity measure, and then by the `ties` rule."""
# build: up to AVX2

from libc.string cimport memcpy

from harness._kernels.base.order cimport nth_largest, sample

TIES = ("offspring", "incumbent", "random", "stable", "balanced")


cdef class TieBreak:
    def __init__(self, Measure measure not None, str ties="offspring"):
        if ties not in TIES:
            raise ValueError(f"ties must be one of {', '.join(TIES)}")
        self.measure, self.ties, self.rule = measure, ties, TIES.index(ties)
        self.always, self.by_chance = self.rule == OFFSPRING, self.rule == RANDOM

    cdef int remove(self, Copies copies, i64 places, Random random, Pace pace) except -1 nogil:
        """Shorten `copies.tied` to `places` survivors, and return False at a pause.

        The removed rows follow the survivors, with the first to be removed at the end.
        """
        if self.measure.blind:
            self.remove_blindly(copies.tied, places, random)
            return True
        return self.remove_measured(copies.tied, copies, places, random, pace)

    cdef inline int remove_measured(
        self, Tied tied, Copies copies, i64 places, Random random, Pace pace
    ) except -1 nogil:
        """Do the work of `remove`. Without the GIL, `copies.tied` cannot be a local variable."""
        cdef i64 index
        if tied.gone == NULL:  # else this goes on after a pause
            copies.sort(0 if self.measure.pairwise else tied.count - places)
        while tied.count > places:
            if pace.spend(tied.count):
                return False
            if copies.in_use:
                self.narrow(copies.distinct, pace)
                copies.spread_best()
            elif not self.narrow(tied, pace):
                return False
            index = self.remove_one(tied, random)
            if copies.in_use:
                copies.remove(index)
        tied.forget()
        return True

    cdef int narrow(self, Tied tied, Pace pace) except -1 nogil:
        """List in `tied.best` those without whom the measure is best. Return False at a pause."""
        if self.measure.pairwise:
            return self.compare_removals(tied, pace)
        cdef int j
        pace.left -= tied.count * tied.words
        tied.found = tied.count
        self.measure.narrow(tied)
        if tied.found == tied.count:
            for j in range(<int>tied.count):
                tied.best[j] = j
        return True

    cdef int compare_removals(self, Tied tied, Pace pace) except -1 nogil:
        """Do the work of `narrow` for a pairwise measure, one comparison at a time.

        Each asks how the population without the best candidate so far would change if that
        candidate took the place of the next one.
        """
        cdef int verdict = 1
        if tied.judged == 0:
            tied.best[0], tied.found, tied.judged = 0, 1, 1
        while tied.judged < tied.count:
            if verdict > 0:
                tied.tally.count(tied.string(tied.best[0]), -1)
                tied.tally.write(tied.surplus)
                tied.tally.count(tied.string(tied.best[0]), 1)
            verdict = self.measure.compare(
                tied.string(tied.best[0]), tied.string(tied.judged), tied.surplus, tied.tally.n,
                tied.tally.size - 1,
            )
            if verdict > 0:
                tied.found = 0
            tied.best[tied.found] = <int>tied.judged
            tied.found += verdict >= 0
            tied.judged += 1
            if tied.judged < tied.count and pace.check_clock():
                return False
        tied.judged = pace.left = 0
        return True

    cdef inline i64 remove_one(self, Tied tied, Random random) noexcept nogil:
        """Remove the candidate in `tied.best` that the rule chooses, and return its index."""
        cdef i64 j, first = 0, index = tied.best[0]
        if self.rule == OFFSPRING or self.rule == INCUMBENT:
            for j in range(tied.found):  # this overwrites `best` only if someone goes first
                if self.goes_first(tied, tied.best[j]):
                    tied.best[first] = tied.best[j]
                    first += 1
        if self.rule == STABLE:
            for j in range(1, tied.found):
                if tied.lots[tied.rows[tied.best[j]]] > tied.lots[tied.rows[index]]:
                    index = tied.best[j]
        else:
            index = tied.best[below(random.next(), first or tied.found)]
        tied.tally.count(tied.string(index), -1)
        tied.swap(index, tied.count - 1)
        tied.fill_place(index)
        tied.gone = tied.string(tied.count)
        return index

    cdef inline bint goes_first(self, Tied tied, i64 index) noexcept nogil:
        """Return whether the rule OFFSPRING or INCUMBENT would rather remove this member."""
        return (tied.rows[index] >= tied.mu) ^ self.always

    cdef void remove_blindly(self, Tied tied, i64 places, Random random) noexcept nogil:
        """Shorten the rows to `places` by the rule alone, without a measure.

        BALANCED acts as RANDOM here, since the caller sets its quota aside.
        """
        cdef i64 j, first = 0, end = tied.count, favoured = 0
        cdef bint stays
        if self.rule == OFFSPRING or self.rule == INCUMBENT:
            for j in range(end):
                stays = not self.goes_first(tied, j)
                tied.swap(j, favoured)
                favoured += stays
            if favoured <= places:
                first = favoured
            else:
                end = favoured
        if self.rule != STABLE:
            sample(random, tied.rows + first, end - first, places - first)
        elif places < end:
            keep_first(tied, places)
        tied.count = places


cdef void keep_first(Tied tied, i64 places) noexcept nogil:
    """Move the rows that are first in the shuffled order to the front."""
    cdef const word* lots = tied.lots
    cdef word* values = <word*>tied.scores
    cdef int* rows = tied.rows
    cdef int* others = tied.chosen
    cdef i64 j, kept = 0, count = tied.count
    cdef int row
    for j in range(count):
        values[j] = lots[rows[j]]
    cdef word first_out = nth_largest(values, count, count - places)
    for j in range(count):
        rows[kept] = others[j - kept] = row = rows[j]
        kept += lots[row] < first_out
    memcpy(rows + places, others, 4 * (count - places))
