# OneJumpZeroJump: Jump_k on the ones and on the zeros of each block.

from harness._kernels.base.bits cimport i64


cdef inline i64 jump(i64 count, i64 n, i64 k) noexcept nogil:
    """Return Jump_k of a string of n bits with `count` ones."""
    return k + count if count <= n - k or count == n else n - count
