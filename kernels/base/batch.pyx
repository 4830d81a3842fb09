"""Draws mutation masks in batches, with loops that compilers vectorise."""
# build: for each instruction set

from libc.stdint cimport uint32_t
from libc.string cimport memset

from harness._kernels.base.bits cimport AVX512, list_bits, load, set_bits, words_for
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.random cimport below

cdef extern from "base/word_masks.h" nogil:
    word try_32_masks "(uint64_t)edo_try_32_masks"(
        word* masks, const uint16_t* raw, i64 stride, const uint16_t* cuts, int width, int unfair
    )
    word transpose_8 "edo_transpose_8"(word x)


cdef class Batch(MemoryOwner):
    def __init__(self, Distribution counts, i64 width, i64 words):
        self.counts, self.width, self.words, self.next = counts, width, words, BATCH
        self.picks = <word*>allocate(self.memory, 8 * (1 + words) * PLANE)
        self.masks = self.picks + PLANE
        self.flips = <int*>allocate(self.memory, 4 * width)
        self.taken = <word*>allocate(self.memory, 8 * words_for(width))
        while words == 0 and counts.cuts[self.most] != ~<word>0:
            self.most += 1
        self.spilled = <int*>allocate(self.memory, 4 * (BATCH * self.most + width))

    cdef int save_or_load(self, Snapshot state) except -1:
        state.number(&self.next, 0, BATCH)
        if self.words == 0:
            state.carry(self.spots, sizeof(self.spots))
            state.carry(self.sizes, sizeof(self.sizes))
            state.carry(self.offsets, sizeof(self.offsets))
            state.number(&self.spills, 0, BATCH * self.most)
            state.carry(self.spilled, 4 * self.spills)
        return state.carry(self.picks, 8 * (1 + self.words) * PLANE)

    cdef void refill(self, Random random) noexcept nogil:
        """Draw all masks, first with 16 bits for each size and position, and redraw failures.

        A try fails if those bits do not settle the size, if a position would be biased, or if two
        coincide. None of these favours a set of positions, so the result is exact.
        """
        cdef uint16_t raw[QUICK + 1][BATCH]
        cdef word failed[BATCH >> 6]
        cdef int order[BATCH + 16]
        cdef i64 j, spot, count = 0
        random.fill(self.picks, 8 * BATCH)
        random.fill(raw, sizeof(raw))
        if AVX512 and self.words == 1:
            self.try_words(raw, failed)
        else:
            self.try_masks(raw, failed)
        for j in range(BATCH // 64):
            count += list_bits(order + count, failed[j], 64 * j)
        for spot in range(count):  # bit 8 a + b of a word of `failed` stands for mask 8 b + a
            j = order[spot] & -64 | (order[spot] & 7) << 3 | order[spot] >> 3 & 7
            self.redraw(random, j, <word>raw[QUICK][j] << 48 | random.next() >> 16)
        self.next = 0

    cdef inline void try_masks(self, uint16_t[][BATCH] raw, word* failed) noexcept nogil:
        """Make the first try at each mask, and mark the failures.

        Of each 64 masks, bit 8 a + b stands for mask 8 b + a. That is the order of their redrawing.
        """
        cdef uint16_t at[QUICK][BATCH]
        cdef uint16_t flaws[BATCH]  # as wide as the rest, which saves packing them in each pass
        cdef unsigned char flags[BATCH]
        cdef i64 group, j
        memset(flaws, self.width > 65535, sizeof(flaws))  # all fail if 16 bits are too few
        self.try_flip(0, raw, at, flaws)
        self.try_flip(1, raw, at, flaws)
        self.try_flip(2, raw, at, flaws)
        self.try_flip(3, raw, at, flaws)
        for j in range(BATCH):
            flags[j] = flaws[j] != 0
        self.make_masks(at)
        for group in range(BATCH // 64):
            failed[group] = 0
            for j in range(8):
                failed[group] |= load(<word*>(flags + 64 * group), j) << j

    cdef inline void try_words(self, uint16_t[][BATCH] raw, word* failed) noexcept nogil:
        """Do the work of `try_masks` for masks of one word, with AVX-512."""
        cdef uint16_t cuts[QUICK + 1]
        cdef int width = <int>self.width, unfair = 65536 % width
        cdef word* masks = self.masks
        cdef word bits
        cdef i64 group, j
        for j in range(QUICK + 1):
            cuts[j] = self.counts.cuts[j] >> 48
        for group in range(BATCH // 64):
            bits = 0
            for j in range(64 * group, 64 * group + 64, 32):
                bits |= try_32_masks(masks + j, &raw[0][j], BATCH, cuts, width, unfair) << (j & 32)
            failed[group] = transpose_8(bits)

    cdef inline void try_flip(
        self, int f, uint16_t[][BATCH] raw, uint16_t[][BATCH] at, uint16_t* flaws
    ) noexcept nogil:
        """Place flip f of each mask. A mask with fewer flips repeats its first position."""
        cdef uint16_t width = <uint16_t>self.width, unfair = 65536 % self.width
        cdef uint16_t fewer = self.counts.cuts[f] >> 48, enough = self.counts.cuts[f + 1] >> 48
        cdef uint16_t size, position, first, used, clash, unsettled
        cdef int g, j
        for j in range(BATCH):
            size = raw[QUICK][j]
            position = <uint32_t>raw[f][j] * width >> 16
            first = at[0][j] if f else position
            used = -<uint16_t>((size > fewer) | (f == 0))
            clash = -<uint16_t>(<uint16_t>(<uint32_t>raw[f][j] * width) < unfair)
            for g in range(f):
                clash |= -<uint16_t>(position == at[g][j])
            unsettled = -<uint16_t>(size >= enough if f == QUICK - 1 else size == enough)
            flaws[j] |= used & clash | unsettled
            at[f][j] = position if used else first

    cdef inline void make_masks(self, uint16_t[][BATCH] at) noexcept nogil:
        """Turn the drawn positions into masks, in the form that this batch keeps."""
        cdef word* masks = self.masks
        cdef i64 w, j, f
        if self.words == 0:
            self.spills = 0
            for j in range(BATCH):
                self.spots[0][j], self.sizes[j] = at[0][j], 1
            for f in range(1, QUICK):
                for j in range(BATCH):
                    # -1 if it is a repeat
                    self.spots[f][j] = at[f][j] | -<int>(at[f][j] == at[0][j])
                    self.sizes[j] += at[f][j] != at[0][j]
        elif self.words == 1:
            set_bits(masks, at[0], BATCH, 0)
        elif self.words <= 4:
            for w in range(self.words):
                set_bits(masks + w * PLANE, at[0], BATCH, 64 * w)
        else:
            memset(masks, 0, 8 * self.words * PLANE)
            for f in range(QUICK):
                for j in range(BATCH):
                    masks[(at[f][j] >> 6) * PLANE + j] |= bit(at[f][j])

    cdef inline void redraw(self, Random random, i64 j, word size) noexcept nogil:
        """Draw mask j exactly. The random word `size` decides its number of flips."""
        cdef i64 top, count = self.counts.value(size)
        cdef word one, mask = 0
        if self.words == 1:  # `Random.choose`, in a register
            for top in range(self.width - count, self.width):
                one = bit(below(random.next(), top + 1))
                mask |= bit(top) if mask & one else one
            self.masks[j] = mask
            return
        random.choose(count, self.width, self.flips, self.taken)
        self.write(j, self.flips, count)

    cdef void write_positions(self, i64 j, const int* flips, i64 count) noexcept nogil:
        """Store mask j as positions, and spill them if there are more than QUICK."""
        cdef i64 f
        self.sizes[j] = <int>count
        for f in range(QUICK):
            self.spots[f][j] = flips[f] if f < count else -1
        if count > QUICK:
            self.offsets[j] = self.spills
            memcpy(self.spilled + self.spills, flips, 4 * count)
            self.spills += count
            for f in range(count):
                self.spots[0][j] = min(self.spots[0][j], flips[f])
                self.spots[1][j] = max(self.spots[1][j], flips[f])
