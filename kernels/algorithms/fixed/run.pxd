# What the engines with a population of fixed size share: their arguments, and making offspring.

cimport cython
from libc.string cimport memmove

from harness._kernels.algorithms.fixed.population cimport FixedPopulation
from harness._kernels.base.batch cimport BATCH, PLANE, Batch
from harness._kernels.base.bits cimport i64, rarely, word
from harness._kernels.base.pace cimport Pace
from harness._kernels.base.run cimport Run
from harness._kernels.base.variation cimport cross


cdef class FixedRun(Run):
    """The base class of engines with mu members.

    A subclass must define `begin`, which calls `populate` and then `evaluate_first` for each row,
    and `play`, which calls `record_milestones` after each change. If it keeps state outside
    `memory`, it must extend `save_or_load`.
    """

    cdef FixedPopulation pool
    cdef Batch batch
    cdef Pace pace
    cdef i64 mu
    cdef word unchanged  # a random word below this flips no bit

    @cython.final
    cdef int populate(self) except -1

    @cython.final
    cdef i64 evaluate_first(self, i64 row) except -1

    cdef inline i64 breed(
        self, i64 row, i64 parent, i64 mate, word coin, i64 words
    ) except -1 nogil:
        """Make an offspring in a row, and return its vector_id. The mate is a row, or -1."""
        cdef word* child = self.pool.strings + row * words
        cdef const word* source = self.pool.strings + parent * words
        cdef word flips = -<word>(coin >= self.unchanged)  # all ones if the mask applies, else 0
        cdef i64 w
        if rarely(self.batch.next == BATCH):
            self.batch.refill(self.random)
        cdef const word* mask = self.batch.masks + self.batch.next
        self.batch.next += flips & 1
        if mate >= 0:
            for w in range(words):
                child[w] = source[w]
            cross(self.random, child, self.pool.strings + mate * words, words)
            source = child
        if rarely(not self.variation.uniform):
            memmove(child, source, 8 * words)
            self.variation.mutate(child, self.pool.string(parent), self.pool, self.random)
            return self.pool.classify(row, parent, words)
        for w in range(words):
            child[w] = source[w] ^ mask[w * PLANE] & flips
        return self.pool.classify(row, parent, words)

    cdef inline bint record_milestones(self) noexcept nogil:
        """Record the milestones that are met for the first time, and return whether any is."""
        if not self.at_milestone():
            return False
        self.record(self.iterations)
        if self.pool.measure.blind and self.pool.target < 0:
            self.pool.tallying = False
        return True
