"""Maximum coverage: the value is the number of vertices that are chosen or next to a chosen one.

A state ends with the string of covered vertices. Dropping a vertex looks at the neighbours of its
neighbours. That is rare if few are chosen, and soon finds one if many are.
"""
# build: up to AVX2

cimport cython
from libc.string cimport memset

from harness._kernels.base.bits cimport (
    bit, bit_at, count_ones, i64, popcount, take_lowest, word, words_for,
)
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.variation cimport flip
from harness._kernels.problems.incremental cimport Incremental, Totals
from harness._kernels.problems.neighbours cimport Neighbours, Span

cdef struct State:
    Totals totals
    word stale  # whether the value and the covered vertices are those of an earlier string

# A word of the covered vertices, and what it held before it was changed.
cdef struct Edit:
    word* address
    word before


@cython.final
cdef class MaxCoverage(Incremental):
    cdef object find_neighbours, amounts
    cdef Neighbours covers, covered_by  # they differ only in a directed graph
    cdef const i64* costs
    # The edits of the last `update_cover`. It changes no vertex twice, so n + 1 will do.
    cdef Edit* edits
    cdef i64 edited
    cdef word* fresh  # scratch

    def __init__(self, bint pareto, bound, costs, find_neighbours):
        Incremental.__init__(self, len(costs.units), pareto, bound, cost_scale=costs.scale)
        self.find_neighbours, self.amounts = find_neighbours, costs
        self.costs = <const i64*><size_t>costs.units.ctypes.data
        self.optimistic = True
        self.fresh = <word*>allocate(self.memory, 8 * words_for(self.n))
        self.state_bytes = sizeof(State) + 8 * words_for(self.n)
        self.edits = <Edit*>allocate(self.memory, sizeof(Edit) * (self.n + 1))

    cdef int attach(self, population) except -1:
        self.covers, self.covered_by = self.find_neighbours()
        return 0

    cdef Totals hope(self, const word* x, void* state, const int* flips, i64 count) noexcept nogil:
        """Suppose that all the neighbours of an added vertex are new, and that nothing is lost."""
        cdef Totals totals = (<Totals*>state)[0]
        cdef i64 j, had
        for j in range(count):
            had = bit_at(x, flips[j])
            totals.cost += (1 - 2 * had) * self.costs[flips[j]]
            totals.value += self.covers.degrees[flips[j]] & had - 1
        return totals

    cdef Totals preview(
        self, word* x, void* state, const int* flips, i64 count, i64 least
    ) noexcept nogil:
        cdef word* covered = <word*>(<State*>state + 1)
        cdef bint stale = (<State*>state).stale
        cdef Totals totals = self.hope(x, state, flips, count)
        cdef i64 j
        if self.excess(totals) or totals.value < least and not stale:
            return totals
        for j in range(count):  # a closer bound, which is exact if one vertex is added
            if not bit_at(x, flips[j]):
                totals.value -= self.covers.weight_to(flips[j], covered)
        if (totals.value < least or count == 1 and not bit_at(x, flips[0])) and not stale:
            return totals
        totals.value = (<Totals*>state).value
        flip(x, flips, count)
        totals.value += self.update_cover(x, <State*>state, flips, count)
        flip(x, flips, count)
        for j in range(self.edited - 1, -1, -1):
            self.edits[j].address[0] = self.edits[j].before
        return totals

    cdef void apply(self, word* x, void* state, const int* flips, i64 count) noexcept nogil:
        cdef State* own = <State*>state
        own.totals.cost = self.hope(x, state, flips, count).cost
        flip(x, flips, count)
        own.totals.value += self.update_cover(x, own, flips, count)
        own.stale = False

    cdef void accept(self, word* x, void* state, const int* flips, i64 count) noexcept nogil:
        """Follow only the cost while a member is infeasible, as a random start is for long."""
        cdef Totals totals = self.hope(x, state, flips, count)
        if self.excess(totals):
            flip(x, flips, count)
            (<State*>state).totals.cost, (<State*>state).stale = totals.cost, True
        else:
            self.apply(x, state, flips, count)

    cdef i64 update_cover(
        self, const word* x, State* state, const int* flips, i64 count
    ) noexcept nogil:
        """Bring the covered vertices up to date with x, which has had the flips. Count the gain."""
        cdef word* covered = <word*>(state + 1)
        cdef const word* masks = self.covers.masks
        cdef const int* places = self.covers.places
        cdef Edit* edit = self.edits
        cdef word* at
        cdef word changed
        cdef Span span
        cdef i64 f, j, sign, gain = 0, doubtful = 0, words = words_for(self.n)
        for f in range(count):
            doubtful += self.covers.degrees[flips[f]] & bit_at(x, flips[f]) - 1
        # With fewer chosen vertices than may have lost their cover, it is quicker to start afresh.
        if state.stale or doubtful * doubtful > 16 * words and count_ones(x, words) < doubtful:
            return self.cover_afresh(x, covered)
        for f in range(count):
            span, sign = self.covers.spans[flips[f]], 2 * bit_at(x, flips[f]) - 1
            for j in range(span.first, span.end):
                at = covered + places[j]
                if sign > 0:
                    changed = masks[j] & ~at[0]
                else:
                    changed = self.uncovered(x, places[j], masks[j] & at[0])
                edit[0] = Edit(address=at, before=at[0])
                edit += changed != 0
                at[0] ^= changed
                gain += sign * popcount(changed)
        self.edited = edit - self.edits
        return gain

    cdef i64 cover_afresh(self, const word* x, word* covered) noexcept nogil:
        """Do what `update_cover` does, from the chosen vertices alone."""
        cdef word* fresh = self.fresh
        cdef word chosen
        cdef Span span
        cdef i64 j, w, gain = 0, words = words_for(self.n)
        memset(fresh, 0, 8 * words)
        for w in range(words):
            chosen = x[w]
            while chosen:
                span = self.covers.spans[64 * w + take_lowest(&chosen)]
                for j in range(span.first, span.end):
                    fresh[self.covers.places[j]] |= self.covers.masks[j]
        for w in range(words):
            self.edits[w] = Edit(address=covered + w, before=covered[w])
            gain += popcount(fresh[w]) - popcount(covered[w])
            covered[w] = fresh[w]
        self.edited = words
        return gain

    cdef inline word uncovered(self, const word* x, i64 place, word vertices) noexcept nogil:
        """Return those of the vertices in one word that no chosen vertex covers."""
        cdef word found = 0
        cdef i64 vertex
        while vertices:
            vertex = 64 * place + take_lowest(&vertices)
            if not self.covered_by.touches(vertex, x):
                found |= bit(vertex)
        return found
