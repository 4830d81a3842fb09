# The ways of finding a string's cell that the engines inline. `CellRule` names them.
#
# A cell is a small number that stands for one fitness vector, so a table can replace evaluation. On
# LOTZ, a string's depth is n minus its leading ones (LO) and its trailing zeros (TZ).

from harness._kernels.base.bits cimport (
    bit, bit_length, count_ones, first_zero, high_zeros, i64, leading_ones, low_zeros, ones_between,
    past_last_one, popcount, word,
)
from harness._kernels.base.problem cimport (
    BLOCK_ONES_CELLS, LOTZ_CELLS, NO_CELL, ONES_CELLS, CellRule, Locate, Problem, Shape,
)

cdef enum:
    MOST_CELLS = 1 << 26  # a larger table would cost more than it saves
    AMPLE_CELLS = 1 << 20  # cells that lie off the front may fill a table up to this size

# Where a string's edges are: its first 0-bit is at lo, and its last 1-bit at end - 1.
cdef struct Edges:
    int lo, end


cdef inline i64 lotz_cell(i64 lo, i64 depth, Shape shape) noexcept nogil:
    return 1 + lo * (shape.depth + 1) + depth


cdef inline i64 lotz_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    cdef i64 lo = leading_ones(x, words), depth = bit_length(x, words) - lo
    return lotz_cell(lo, depth, shape) if depth <= shape.depth else NO_CELL


cdef inline i64 short_lotz_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    """Return the same cell as `lotz_locate`, provided that the cells reach to depth n."""
    if words == 1:  # in this form, the constant costs no instruction
        return (low_zeros(~x[0]) * shape.n - high_zeros(x[0])) + 65
    return 1 + leading_ones(x, words) * shape.n + bit_length(x, words)


cdef inline void give_lotz_cells(Problem problem) noexcept:
    """Give a problem one cell for each pair of LO and depth."""
    problem.cell_rule = LOTZ_CELLS
    problem.shape.depth = problem.n if problem.n <= 256 else problem.k  # n^2 cells do not scale
    problem.locate, problem.cells = lotz_locate, lotz_cell(problem.n + 1, 0, problem.shape)


cdef inline void read_lotz_block(
    const word* x, i64 first, i64 width, bint short, i64* lo, i64* depth
) noexcept nogil:
    """Write the LO and the depth of the block of `width` positions from `first` on.

    `short` promises that the block lies in the first word, and does not fill it.
    """
    cdef word block
    if short:
        block = x[0] >> first & bit(width) - 1
        lo[0] = low_zeros(~block)
        depth[0] = 64 - high_zeros(block) - lo[0]
    else:
        lo[0] = first_zero(x, first, first + width) - first
        depth[0] = past_last_one(x, first, first + width) - first - lo[0]


cdef inline i64 lotz_blocks_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    """Return a cell whose digits are the LO and the depth of each of two or more blocks."""
    cdef i64 j, lo, depth, deepest = 0, cell = 0
    for j in range(shape.blocks):
        read_lotz_block(x, j * shape.width, shape.width, words == 1, &lo, &depth)
        cell = (cell * (shape.width + 1) + lo) * (shape.depth + 1) + min(depth, shape.depth)
        deepest = max(deepest, depth)
    return 1 + cell if deepest <= shape.depth else NO_CELL


cdef inline i64 ones_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    return 1 + count_ones(x, words)


cdef inline i64 counts_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    """Return a cell whose digits are the zeros before the first block, then each block's ones."""
    cdef i64 j, first, missing = shape.common, cell
    if words == 1:
        missing -= popcount(x[0] & bit(shape.common) - 1)
    else:
        missing -= ones_between(x, 0, shape.common)
    cell = missing
    for j in range(shape.blocks):
        first = shape.common + j * shape.width
        cell *= shape.width + 1
        if words == 1:
            cell += popcount(x[0] >> first & bit(shape.width) - 1)
        else:
            cell += ones_between(x, first, first + shape.width)
    return 1 + cell if missing <= shape.depth else NO_CELL


cdef inline i64 find_cell(
    CellRule rule, Locate locate, const word* x, i64 words, Shape shape
) noexcept nogil:
    """Call `locate`, which is inlined for the most common rules."""
    if rule == ONES_CELLS:
        return ones_locate(x, words, shape)
    if rule == LOTZ_CELLS:
        return lotz_locate(x, words, shape)
    if words == 1 and rule == BLOCK_ONES_CELLS:
        return counts_locate(x, 1, shape)
    return locate(x, words, shape)
