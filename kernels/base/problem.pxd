# The contract of a problem. It knows nothing of populations, so every algorithm can use it.
#
# A problem must
#   - call `Problem.__init__(self, n, objectives, front_size=None)`;
#   - be cheap to construct, since checking a config constructs it;
#   - define `evaluate`, as a pure function of the string;
#   - define `on_front` if it passes a `front_size`.
# It may
#   - get C arrays from `allocate(self.memory, size)`;
#   - set `state_bytes` and define `update`, to evaluate an offspring from a few flips;
#   - set `locate` and `cells`, so that most offspring are looked up and not evaluated.
#
# One with a whole-numbered value and cost can subclass problems/incremental.pxd instead.

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.memory cimport MemoryOwner, Snapshot

cdef enum:
    NO_CELL = 0

# What `locate` may read. It is passed by value, so it stays in registers.
cdef struct Shape:
    i64 n, k
    i64 depth   # how far from the front the cells reach
    i64 top     # a single objective is cut off here
    i64 common  # the positions before the first block
    i64 blocks, width
    i64 spare  # with 56 bytes, compilers copy it in overlapping pieces, which stalls the CPU

# Maps a string to its cell: a number below `Problem.cells` that stands for its objectives and
# violation, and for no others. NO_CELL is always allowed, and leaves the string to `evaluate`.
ctypedef i64 (*Locate)(const word* x, i64 words, Shape shape) noexcept nogil

# Which function of base/cells.pxd `locate` is, so that an engine can inline it. The addresses
# cannot tell, since each module has its own copy of an inline function.
cdef enum CellRule:
    NO_CELLS
    OWN_CELLS          # none of them
    LOTZ_CELLS         # the first two objectives are the leading ones and the trailing zeros
    LOTZ_BLOCK_CELLS
    ONES_CELLS
    BLOCK_ONES_CELLS


cdef inline i64 nowhere(const word* x, i64 words, Shape shape) noexcept nogil:
    return NO_CELL


cdef class Problem(MemoryOwner):
    cdef readonly i64 n, k
    cdef readonly i64 front_size  # -1 if unknown
    cdef readonly i64 objectives  # 0 while a function of the user's has not been called
    cdef double* fitness   # `evaluate` writes the objectives here, all to be maximised
    cdef double violation  # it may write this too: 0 for a feasible string, and else more
    cdef readonly i64 state_bytes  # what the problem keeps for each member
    cdef readonly i64 cells
    cdef Locate locate
    cdef CellRule cell_rule
    cdef Shape shape
    cdef double ceiling  # a population of fixed size compares the objective as cut off here
    cdef object signs    # None, or the factors that turn `fitness` into what is reported

    # Write the objectives of x to `fitness`, and fill all `state_bytes` of `state` for x.
    cdef int evaluate(self, const word* x, void* state) except -1 nogil

    # Do the same, to the last digit, given the state of x with these positions flipped back.
    #
    # The positions ascend, and there may be none. States are never saved, but made anew.
    cdef int update(self, const word* x, void* state, const int* flips, i64 count) except -1 nogil

    # Return whether these objectives, just evaluated, are Pareto optimal or good enough.
    cdef int on_front(self, const double* f) except -1 nogil

    # Restore the true objective, if `evaluate` itself cuts it off at the quality.
    cdef void undo_cutoff(self, const word* x, double* f) noexcept

    # Return the objectives of an infeasible string as they are reported, or else NaN.
    cdef object objectives_if_defined(self, const word* x)

    # Learn which population the problem is used for, and do any costly setting up.
    cdef int attach(self, population) except -1

    # Return the error to raise when an algorithm finds fault with the last evaluation.
    cdef object failure(self, str what)
    cdef int save_or_load(self, Snapshot state) except -1
