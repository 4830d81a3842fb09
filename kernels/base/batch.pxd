# Mutations drawn ahead of time. They do not depend on the population, so they can be made in
# branch-free loops that compilers vectorise.

cimport cython
from libc.stdint cimport uint16_t
from libc.string cimport memcpy

from harness._kernels.base.bits cimport bit, i64, word
from harness._kernels.base.distribution cimport Distribution
from harness._kernels.base.memory cimport MemoryOwner, Snapshot
from harness._kernels.base.random cimport Random

cdef enum:
    BATCH = 256
    PLANE = BATCH + 8  # planes a power of two apart would share cache sets
    QUICK = 4          # flips that the branch-free sampler handles


@cython.final
cdef class Batch(MemoryOwner):
    """BATCH non-empty mutation masks over `width` positions, each with a word to pick its parent.

    With `words` = 0 the masks are kept as positions, which suits long strings.
    """

    cdef Distribution counts
    cdef i64 width, words
    cdef i64 next  # the first unused mask
    cdef word* masks  # word w of mask j is masks[w * PLANE + j]
    cdef word* picks  # the plane before the masks, which saves the hot loop a register
    cdef int* flips   # scratch for `Random.choose`
    cdef word* taken  # likewise
    # As positions: -1 fills up a mask with fewer than QUICK flips. One with more has only its least
    # and greatest here, and all of them in `spilled`, from offsets[j] on.
    cdef int spots[QUICK][BATCH]
    cdef int sizes[BATCH]
    cdef i64 offsets[BATCH]
    cdef int* spilled
    cdef i64 spills, most  # the entries of `spilled` in use, and the most flips of a mask

    cdef int save_or_load(self, Snapshot state) except -1
    cdef void refill(self, Random random) noexcept nogil
    cdef inline void try_masks(self, uint16_t[][BATCH] raw, word* failed) noexcept nogil
    cdef inline void try_words(self, uint16_t[][BATCH] raw, word* failed) noexcept nogil
    cdef inline void try_flip(
        self, int f, uint16_t[][BATCH] raw, uint16_t[][BATCH] at, uint16_t* flaws
    ) noexcept nogil
    cdef inline void make_masks(self, uint16_t[][BATCH] at) noexcept nogil
    cdef inline void redraw(self, Random random, i64 j, word size) noexcept nogil

    cdef inline void write(self, i64 j, const int* flips, i64 count) noexcept nogil:
        """Make mask j flip exactly the given positions."""
        cdef i64 w, f
        if self.words == 0:
            self.write_positions(j, flips, count)
            return
        for w in range(self.words):
            self.masks[w * PLANE + j] = 0
        for f in range(count):
            self.masks[(flips[f] >> 6) * PLANE + j] |= bit(flips[f])

    cdef void write_positions(self, i64 j, const int* flips, i64 count) noexcept nogil

    cdef inline i64 read_positions(self, i64 j, int* flips) noexcept nogil:
        """Copy the positions of mask j to `flips`, which has room for QUICK, and count them."""
        cdef i64 f
        for f in range(QUICK):
            flips[f] = self.spots[f][j]
        if self.sizes[j] > QUICK:
            memcpy(flips, self.spilled + self.offsets[j], 4 * self.sizes[j])
        return self.sizes[j]
