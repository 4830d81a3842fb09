# The contract of a problem with a value and a cost, both of which follow from single flips. The
# sparse engines need it, and every other engine can use it.
#
# A subclass defines `change`, and `attach` if it has tables to build. If it needs more state than
# the totals, it raises `state_bytes` and defines `preview` and `apply` in place of `change`. The
# state of the string of zeros is all zeros, but for the totals `empty`.

from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.problem cimport Problem

cdef extern from * nogil:
    const i64 ANY_VALUE "INT64_MIN"

# In units of 1 / `value_scale` and 1 / `cost_scale`. More value and less cost are better.
cdef struct Totals:
    i64 value, cost


cdef class Incremental(Problem):
    """A state begins with the string's totals."""

    cdef Totals empty
    cdef double value_scale, cost_scale
    cdef double bound    # the largest feasible cost, or infinity
    cdef i64 most_cost   # the same in units
    cdef bint optimistic  # whether it has a `hope` that is far quicker than `preview`
    cdef word* string    # scratch

    # Ask the CPU to fetch what a flip of this position will need. Doing nothing is right too.
    cdef void anticipate(self, i64 position) noexcept nogil

    # Return by how much the totals change if x flips one position.
    cdef Totals change(self, const word* x, i64 position) noexcept nogil

    # Return the totals of x with these distinct positions flipped. x and its state are the same
    # afterwards. A value below `least` may be given as any other below it, and the value may be
    # wrong altogether if the cost is past `most_cost`.
    cdef Totals preview(
        self, word* x, void* state, const int* flips, i64 count, i64 least
    ) noexcept nogil

    # Return the same cost as `preview`, and at least its value.
    cdef Totals hope(self, const word* x, void* state, const int* flips, i64 count) noexcept nogil

    # Flip the positions in x, and update its state.
    cdef void apply(self, word* x, void* state, const int* flips, i64 count) noexcept nogil

    # Do the same for a member of a sparse engine, which never asks for an infeasible one's value.
    cdef void accept(self, word* x, void* state, const int* flips, i64 count) noexcept nogil

    # Write the objectives and the violation that belong to some totals.
    cdef void report(self, Totals totals) noexcept nogil

    cdef inline i64 excess(self, Totals totals) noexcept nogil:
        """Return a number that orders strings as their violations do, and is 0 if feasible."""
        return max(totals.cost - self.most_cost, 0)


cdef i64 most_units(double amount, double scale) noexcept
