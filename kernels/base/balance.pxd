# The imbalance of each position, kept up to date as single bits change.
#
# A position's surplus is the number of members with a 1 there, minus those with a 0. Its imbalance
# is the absolute value of that. A plane is a bit string with one bit per position.

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from harness._kernels.base.bits cimport (
    bit, bit_at, classify_32, from_byte, i64, load, popcount, take_lowest, word,
)
from harness._kernels.base.measure cimport Part
from harness._kernels.base.memory cimport MemoryOwner, Snapshot

# The planes of `Balance.signs`, by the surplus s of each position.
cdef enum:
    ONES    # s > 0
    UNEVEN  # s != 0
    WIDE    # |s| >= 2: a move to the minority lowers the imbalance
    STEEP   # |s| >= Measure.steep
    PLANES


@cython.final
cdef class Levels(MemoryOwner):
    """The positions sorted by imbalance: row r has those whose imbalance is at least 2r.

    If a position rises, only one that falls from the row of its `next` can make up for it.
    """

    cdef i64 n, words
    cdef word* rows
    cdef int* next  # the first row without each position; 0 just before and after the string

    cdef inline void step(self, i64 position, int imbalance) noexcept nogil:
        """Record the new imbalance of a position, which has changed by at most 2."""
        cdef int old = self.next[position], new = imbalance // 2 + 1
        self.rows[min(old, new) * self.words + (position >> 6)] ^= (
            <word>(old != new) << (position & 63)
        )
        self.next[position] = new

    cdef void follow(self, const int* surplus) noexcept nogil


cdef inline Part split(word differ, word child, const word* signs, i64 plane) noexcept nogil:
    """Sort one word of differences between a child and its rival by their effect.

    The planes of `signs` are `plane` words apart.
    """
    cdef word to_minority = differ & (child ^ load(signs, ONES * plane))
    return Part(
        first=0,
        differ=differ,
        lower=to_minority & load(signs, WIDE * plane),
        higher=differ ^ (to_minority & load(signs, UNEVEN * plane)),
    )


cdef inline bint may_win(
    const word* child, const word* rival, const word* signs, i64 plane, i64 words, bint flat
) noexcept nogil:
    """Return False only if the child loses the tie or equals its rival.

    This quick test, called a screen, has no branches, since which offspring pass cannot be
    predicted. `flat` promises that no imbalance reaches `Measure.steep`.
    """
    cdef i64 w, margin = 0
    cdef word changed = 0, steep = 0
    cdef Part part
    for w in range(words):
        part = split(child[w] ^ load(rival, w), child[w], signs + w, plane)
        margin += popcount(part.lower) - popcount(part.higher)
        if not flat:
            steep |= part.lower & load(signs, STEEP * plane + w)
        changed |= part.differ
    margin -= changed == 0  # a copy of the rival does not pass
    return margin >= 0 if flat else (steep | ~<word>margin >> 63) != 0  # margin >= 0 or steep


@cython.final
cdef class Balance(MemoryOwner):
    """A population's surplus at each position, the planes of its signs, and the total imbalance."""

    cdef i64 n, words, total
    cdef int steep
    cdef int* surplus  # padded to whole words; the padding holds no meaning
    cdef word* signs
    cdef word* sums  # scratch
    cdef Levels levels  # None unless a screen wants them
    cdef bint stale  # whether `signs` and `total` lag behind `surplus`

    cdef int save_or_load(self, Snapshot state) except -1
    cdef void count(self, const word* x, int sign) noexcept nogil
    cdef void count_all(self, const word* strings, i64 size) noexcept nogil

    cdef inline i64 classify(self, i64 first) noexcept nogil:
        """Set the signs of 32 positions from `first`, a multiple of 8, and return their total."""
        cdef uint32_t bits[PLANES]
        cdef i64 plane, total = classify_32(self.surplus + first, self.steep, bits)
        for plane in range(PLANES):
            memcpy(from_byte(self.signs + plane * self.words, first >> 3), bits + plane, 4)
        return total

    cdef void refresh(self) noexcept nogil

    cdef inline void flip_neutral(self, Part part) noexcept nogil:
        """Record that a member flips the part's differences, none of which changes an imbalance."""
        cdef word* signs = from_byte(self.signs + ONES * self.words, part.first >> 3)
        cdef word turned = load(signs, 0) ^ part.differ
        memcpy(signs, &turned, 8)
        while part.differ:
            self.surplus[part.first + take_lowest(&part.differ)] *= -1

    cdef inline void move_part(self, Part part, word old) noexcept nogil:
        """Record that a member flips the part's differences. It had the bits `old` there."""
        cdef int* surplus = self.surplus + part.first
        cdef uint32_t up, down
        cdef i64 half
        cdef int j
        self.total += 2 * (popcount(part.higher) - popcount(part.lower))
        for half in range(2):
            up = <uint32_t>((part.differ & ~old) >> 32 * half)
            down = <uint32_t>((part.differ & old) >> 32 * half)
            for j in range(32):
                surplus[32 * half + j] += 2 * <int>((up >> j & 1) - (down >> j & 1))
            self.classify(part.first + 32 * half)
        while part.differ and self.levels is not None:
            j = <int>take_lowest(&part.differ)
            self.levels.step(part.first + j, max(surplus[j], -surplus[j]))

    cdef inline int flipped(self, const word* x, i64 position) noexcept nogil:
        """Return the surplus that a position would have if member x flipped it."""
        return self.surplus[position] + 2 - 4 * <int>bit_at(x, position)

    cdef inline int rise(self, const word* x, i64 position) noexcept nogil:
        """Return by how much the imbalance at a position would rise if member x flipped it."""
        cdef int old = self.surplus[position], new = self.flipped(x, position)
        return max(new, -new) - max(old, -old)

    cdef inline void move(self, i64 position, int s) noexcept nogil:
        """Set the surplus at a position to s, and update all that depends on it."""
        cdef word* signs = self.signs + (position >> 6)
        cdef i64 plane = self.words, at = position & 63
        cdef int old = self.surplus[position], size = max(s, -s)
        cdef word keep = ~bit(position)
        self.surplus[position] = s
        self.total += size - max(old, -old)
        if self.levels is not None:
            self.levels.step(position, size)
        signs[ONES * plane] = signs[ONES * plane] & keep | <word>(s > 0) << at
        signs[UNEVEN * plane] = signs[UNEVEN * plane] & keep | <word>(size > 0) << at
        signs[WIDE * plane] = signs[WIDE * plane] & keep | <word>(size > 1) << at
        signs[STEEP * plane] = signs[STEEP * plane] & keep | <word>(size >= self.steep) << at
