# The state that a problem keeps for each member, so that it can evaluate offspring from flips.

cimport cython

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner
from harness._kernels.base.problem cimport Problem


@cython.final
cdef class MemberStates(MemoryOwner):
    """A table with the last string evaluated for each member, and the problem's state for it.

    The next offspring differs from that string in few positions, so no algorithm has to say who has
    entered, moved or left. Row 0 is for strings without a parent.
    """

    cdef Problem problem
    cdef i64 rows, words
    cdef i64 stride   # the words of a row: whether it is filled, the string, and the state
    cdef word* table
    cdef int* flips

    cdef int evaluate(self, const word* x, i64 parent) except -1 nogil
