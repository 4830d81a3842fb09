"""Finds the copies among tied members, so that a measure scores each string once."""
# build: for each instruction set

from libc.string cimport memcmp, memset

from harness._kernels.base.bits cimport between, equal_64, list_bits, words_for
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.random cimport hash_below

cdef enum:
    FEW_KINDS = 8  # up to so many are quickest to search for one at a time


cdef class Copies(MemoryOwner):
    def __init__(self, Tied tied, i64 rows):
        self.tied, self.distinct = tied, Tied(tied.tally.n, tied.mu, rows, tied)
        self.least = 96
        self.kinds = <int*>allocate(self.memory, 4 * (rows + 64))
        self.members = <int*>allocate(self.memory, 4 * rows)
        self.places = <int*>allocate(self.memory, 4 * rows)
        self.table = <int*>allocate(self.memory, 4 * 2 * rows)
        self.wins = <unsigned char*>allocate(self.memory, rows)

    cdef void sort(self, i64 leaving) noexcept nogil:
        """Sort the tied into kinds, and use those if they are at most half as many.

        It does not try if few are tied, or few are `leaving`.
        """
        cdef i64 index, row, kind, count = self.tied.count
        self.distinct.forget()
        self.distinct.count, self.in_use = 0, False
        if min(count, 8 * leaving) < self.least:
            return
        memset(self.table, -1, 4 * 2 * count)
        for index in range(count):
            row = self.tied.rows[index]
            kind = self.find_kind(row, 2 * count)
            if kind == row:
                if 2 * self.distinct.count >= count:
                    return
                self.members[kind], self.places[kind] = 0, <int>self.distinct.count
                self.distinct.rows[self.distinct.count] = <int>kind
                self.distinct.count += 1
            self.kinds[index] = <int>kind
            self.members[kind] += 1
        self.in_use = True

    cdef inline i64 find_kind(self, i64 row, i64 slots) noexcept nogil:
        """Return the first row in the table that has this row's string. A new one is added."""
        cdef i64 words = self.tied.words
        cdef const word* x = self.tied.strings + row * words
        cdef i64 slot = hash_below(x, words, slots)
        while self.table[slot] >= 0:
            if memcmp(self.tied.strings + self.table[slot] * words, x, 8 * words) == 0:
                return self.table[slot]
            slot = slot + 1 if slot + 1 < slots else 0
        self.table[slot] = <int>row
        return row

    cdef void spread_best(self) noexcept nogil:
        """List in `tied.best` all members of the kinds in `distinct.best`."""
        cdef const int* rows = self.distinct.rows
        cdef const int* winners = self.distinct.best
        cdef int* best = self.tied.best
        cdef word bits
        cdef i64 j, w, found = 0, count = self.tied.count
        if self.distinct.found <= FEW_KINDS:
            for w in range(words_for(count)):
                bits = 0
                for j in range(self.distinct.found):
                    bits |= equal_64(self.kinds + 64 * w, rows[winners[j]])
                found += list_bits(best + found, bits & between(w, 0, count), 64 * w)
        else:
            for j in range(self.distinct.count):
                self.wins[rows[j]] = False
            for j in range(self.distinct.found):
                self.wins[rows[winners[j]]] = True
            for j in range(count):
                best[found] = <int>j
                found += self.wins[self.kinds[j]]
        self.tied.found = found

    cdef void remove(self, i64 index) noexcept nogil:
        """Follow `tied`, which has just filled the place at this index."""
        cdef i64 kind = self.kinds[index], place = self.places[kind]
        self.kinds[index] = self.kinds[self.tied.count]
        self.distinct.gone = self.tied.gone
        self.members[kind] -= 1
        if self.members[kind] == 0:
            self.distinct.swap(place, self.distinct.count - 1)
            self.places[self.distinct.rows[place]] = <int>place
            self.distinct.fill_place(place)
