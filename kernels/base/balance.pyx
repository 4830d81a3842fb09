"""Counts a population's ones at each position, and derives the imbalances from the counts."""
# build: for each instruction set

from libc.string cimport memset

from harness._kernels.base.bits cimport rarely, words_for
from harness._kernels.base.memory cimport allocate

include "levels.pxi"


cdef class Balance(MemoryOwner):
    def __init__(self, i64 n, i64 words, int steep):
        self.n, self.words, self.steep = n, words, steep
        self.surplus = <int*>allocate(self.memory, 4 * 64 * words)
        self.signs = <word*>allocate(self.memory, 8 * PLANES * words)
        self.sums = <word*>allocate(self.memory, 64 * words)

    cdef int save_or_load(self, Snapshot state) except -1:
        state.carry(self.surplus, 4 * self.n)
        state.carry(self.signs, 8 * PLANES * self.words)
        state.carry(&self.total, 8)
        return state.carry(&self.stale, sizeof(self.stale))

    cdef void count(self, const word* x, int sign) noexcept nogil:
        """Add (sign 1) or remove (sign -1) a string."""
        cdef int* surplus = self.surplus
        cdef uint32_t half
        cdef i64 h
        cdef int j
        self.stale = True
        for h in range((self.n + 31) >> 5):
            half = <uint32_t>(x[h >> 1] >> 32 * (h & 1))
            for j in range(32):
                surplus[32 * h + j] += sign if half >> j & 1 else -sign

    cdef void count_all(self, const word* strings, i64 size) noexcept nogil:
        """Count these strings from scratch. Each word of `sums` holds eight counters of a byte."""
        cdef word* sums = self.sums
        cdef const word* x
        cdef i64 member, w, shift, first, position, words = self.words
        self.stale = True
        for position in range(self.n):
            self.surplus[position] = <int>-size
        for first in range(0, size, 255):
            memset(sums, 0, 64 * words)
            for member in range(first, min(first + 255, size)):
                x = strings + member * words
                for shift in range(8):
                    for w in range(words):
                        sums[shift * words + w] += x[w] >> shift & 0x0101010101010101ULL
            for position in range(self.n):
                self.surplus[position] += 2 * (
                    <unsigned char*>(sums + (position & 7) * words)
                )[position >> 3]

    cdef void refresh(self) noexcept nogil:
        """Bring `signs`, `total` and `levels` up to date with `surplus`."""
        cdef i64 half, total = 0, words = words_for(self.n)
        memset(self.surplus + self.n, 0, 4 * (64 * words - self.n))
        for half in range(2 * words):
            total += self.classify(32 * half)
        self.total, self.stale = total, False
        if self.levels is not None:
            self.levels.follow(self.surplus)
