# Problems whose string is cut into equal blocks, each of which gives two objectives. The front is
# a power of one block's front.

cdef enum:
    MOST_CELLS = 1 << 26  # a larger table would cost more than it saves
    AMPLE_CELLS = 1 << 20  # cells that lie off the front may fill a table up to this size


cdef class Blocked(Problem):
    cdef readonly i64 blocks
    cdef i64 front_sum  # what the two objectives of each block add up to on the front

    parameters = ("blocks",)

    def __init__(self, i64 n, i64 k, blocks, i64 common=0):
        """The first `common` positions belong to no block."""
        if blocks < 1 or blocks > n - common or (n - common) % blocks:
            raise ValueError(f"blocks must divide {'n/2' if common else 'n'} = {n - common}")
        self.blocks = blocks
        cdef i64 width = (n - common) // self.blocks
        size = self.block_front_size(width, k)
        if size ** min(blocks, 63) > 1 << 62:
            raise ValueError(
                f"the front has {size}^{blocks} vectors, more than 2^62. Use fewer blocks"
            )
        Problem.__init__(self, n, k, 2 * blocks, size ** blocks)
        self.shape.common, self.shape.blocks, self.shape.width = common, blocks, width

    def block_front_size(self, width, k):
        return width + 1

    def block_ones(self):
        """How many ones a block has, for each vector of its front."""
        return range(self.shape.width + 1)

    def worst_start(self):
        """Each block has its ones first."""
        strings, parts = [ones(self.shape.common)], [ones(count) for count in self.block_ones()]
        for first in range(self.shape.common, self.n, self.shape.width):
            strings = [x | part << <object>first for part in parts for x in strings]
        return strings

    cdef int on_front(self, const double* f) except -1 nogil:
        cdef i64 j
        for j in range(self.blocks):
            if f[2 * j] + f[2 * j + 1] != self.front_sum:
                return False
        return True
