# The problems that count ones. Unchanged, this class is OneMinMax: the ones and the zeros of each
# block. With `common` positions before the blocks, whose ones add to every objective, it is COCZ.

from harness._kernels.base.bits cimport i64
from harness._kernels.base.problem cimport NO_CELL
from harness._kernels.problems.blocks cimport Blocked


cdef class Counting(Blocked):
    """A problem whose objectives depend only on the ones in each block and before the first.

    A subclass may replace `score`, as long as different counts give different objectives.
    """

    cdef void score(self, i64 block, i64 count, i64 shared) noexcept nogil

    cdef inline i64 cell_of(self, const int* counts) noexcept nogil:
        """Return the cell of a string from its ones before the first block and in each block."""
        cdef i64 j, cell = self.shape.common - counts[0]
        if cell > self.shape.depth or self.cells == 1:
            return NO_CELL
        for j in range(1, self.blocks + 1):
            cell = cell * (self.shape.width + 1) + counts[j]
        return 1 + cell
