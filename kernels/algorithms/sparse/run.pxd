# What the sparse engines share. They never build an offspring that loses: it is its parent's row
# and a list of flips, so an iteration costs about as much on a long string as on a short one.

cimport cython

from harness._kernels.base.batch cimport BATCH, Batch
from harness._kernels.base.bits cimport WIDTH, i64, load_lanes, rarely, used_words, word
from harness._kernels.base.pace cimport Pace
from harness._kernels.base.population cimport Population
from harness._kernels.base.run cimport Run
from harness._kernels.problems.incremental cimport Incremental, Totals


@cython.final
cdef class Rows(Population):
    """The members, each with the problem's state. Row `size` is spare, for a given string."""

    cdef Incremental evaluator  # the problem
    cdef list blocks
    cdef i64 capacity, state_words
    cdef word* row_states  # the problem's state for each row, of `state_words` words
    cdef int* ones  # of each position. They are kept only if the measure is not blind
    cdef i64 count  # how many of `flips` the offspring on offer has
    cdef bint all_good  # whether every member has the quality

    cdef int reserve(self, i64 size) except -1 nogil
    cdef void tally(self, i64 row, int sign) noexcept nogil
    cdef void copy(self, i64 source, i64 row) noexcept nogil
    cdef void overwrite(self, i64 row, i64 parent) noexcept nogil
    cdef int evaluate_row(self, i64 row) except -1

    cdef inline Totals* totals(self, i64 row) noexcept nogil:
        return <Totals*>(self.row_states + row * self.state_words)

    cdef inline Totals preview(self, i64 parent, i64 least) noexcept nogil:
        """Return the totals of the offspring on offer, as `Incremental.preview` does."""
        return self.evaluator.preview(
            self.string(parent), self.totals(parent), self.flips, self.count, least
        )

    cdef inline i64 next_difference(self, const word* a, const word* b, i64 w) noexcept nogil:
        """Return the first word from w on in which two strings differ, or else `words`."""
        while w + 2 * WIDTH <= self.words and not used_words(
            load_lanes(a + w) ^ load_lanes(b + w)
            | load_lanes(a + w + WIDTH) ^ load_lanes(b + w + WIDTH)
        ):
            w += 2 * WIDTH
        while w < self.words and a[w] == b[w]:
            w += 1
        return w


cdef class SparseRun(Run):
    cdef Rows rows
    cdef Batch batch
    cdef Pace pace
    cdef word unchanged  # a random word below this flips no bit

    cdef inline word draw_flips(self) noexcept nogil:
        """Put a mutation with at least one flip on offer, and return a random word."""
        if rarely(self.batch.next == BATCH):
            self.batch.refill(self.random)
        self.rows.count = self.batch.read_positions(self.batch.next, self.rows.flips)
        self.batch.next += 1
        cdef i64 soon = (self.batch.next + 1) % BATCH
        self.rows.evaluator.anticipate(self.batch.spots[0][soon])
        self.rows.evaluator.anticipate(max(self.batch.spots[1][soon], 0))
        return self.batch.picks[self.batch.next - 1]
